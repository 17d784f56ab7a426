import { type ChatRequest, type MediaPart, type Message, type Part, reuse } from "../../chat/index.ts";
import { allParts } from "./content.ts";

/**
 * Makes a back end's check of a request from another dialect, which says why it cannot be served, if it cannot.
 * `refusesMedia` says the same of one image or document.
 */
export function obstacleFinder(
  refusesMedia?: (part: MediaPart) => string | undefined,
): (request: ChatRequest) => string | undefined {
  const inPart = (part: Part): string | undefined => {
    if (part.type === "image" || part.type === "document") return refusesMedia?.(part);
    return part.type === "opaque" && part.essential ? `it cannot take ${part.label} content` : undefined;
  };
  const inMessage = reuse((message: Message) => allParts(message).map(inPart).find(Boolean));
  return ({ choices, system, messages }) => {
    if (choices) return "it cannot give several choices in this dialect";
    for (const message of [...system, ...messages]) {
      const obstacle = inMessage(message);
      if (obstacle) return obstacle;
    }
    return undefined;
  };
}
