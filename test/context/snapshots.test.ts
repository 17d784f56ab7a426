import { expect, test, vi } from "vitest";
import { Snapshots } from "../../src/context/inject/snapshots.ts";
import { SqliteStore } from "../../src/store/index.ts";

test("a snapshot that the store refused is written when it is next kept, and then only once", async () => {
  const store = SqliteStore.open(":memory:");
  const project = { name: "app", root: "/app", version: "v1", files: new Map([["a.ts", { hash: "h" }]]) };
  const snapshots = new Snapshots(store);
  const write = vi.spyOn(store, "write").mockImplementationOnce(() => {
    throw new Error("the disk is full");
  });
  await expect(snapshots.keep(project)).rejects.toThrow("the disk is full");
  await snapshots.keep(project);
  expect(await new Snapshots(store).recall("v1")).toEqual(project.files);
  write.mockClear();
  await snapshots.keep(project);
  expect(write).not.toHaveBeenCalled();
});
