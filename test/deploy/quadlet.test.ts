import { expect, test } from "vitest";
import { filesIn, readUnit } from "./repository.ts";

/** Keys that podman-systemd.unit(5) of Podman 4.9 documents, though not all of them. An unknown key fails a unit. */
const KNOWN_KEYS = {
  Container: `AddDevice AutoUpdate ContainerName DropCapability Environment EnvironmentFile Exec HealthCmd HealthInterval
    HealthOnFailure HealthRetries HealthStartPeriod HealthTimeout Image Network NoNewPrivileges PodmanArgs PublishPort
    ReadOnly Secret Tmpfs User UserNS Volume`,
  Network: "DNS Driver Gateway IPv6 Internal Label NetworkName Subnet",
  Volume: "Device Driver Group Label Options Type User VolumeName",
};
const SYSTEMD_SECTIONS = ["Unit", "Service", "Install"];

const units = filesIn("quadlet");
const containers = filesIn("quadlet", /\.container$/);

test.each(units)("%s uses only keys that Podman 4.9 knows", (file) => {
  const own = readUnit(file).settings.filter(({ section }) => !SYSTEMD_SECTIONS.includes(section));
  expect(own.length).toBeGreaterThan(0);
  for (const { section, key } of own) {
    expect(file.endsWith(`.${section.toLowerCase()}`)).toBe(true);
    expect(KNOWN_KEYS[section].split(/\s+/)).toContain(key);
  }
});

test.each(containers)("%s has a health check, starts at login, and names only units that exist", (file) => {
  const { all, settings } = readUnit(file);
  expect([all("HealthCmd").length, all("WantedBy")]).toEqual([1, ["default.target"]]);
  const named = settings.flatMap(({ value }) => value.match(/[\w-]+\.(network|volume|service)\b/g) ?? []);
  expect(units).toEqual(
    expect.arrayContaining(named.map((name) => `quadlet/${name.replace(".service", ".container")}`)),
  );
});

test("only the proxy is published, on loopback and with a secret key, and it finds the others by name", () => {
  const everywhere = (key) => containers.flatMap((file) => readUnit(file).all(key));
  const proxy = readUnit("quadlet/deltaproxy.container");
  expect(everywhere("PublishPort")).toEqual(["127.0.0.1:4000:4000"]);
  expect(proxy.all("Secret")).toEqual([expect.stringContaining("target=DELTAPROXY_API_KEY")]);
  const hosts = proxy.all("Environment").map((setting) => new URL(setting.split("=")[1]).hostname);
  expect(everywhere("ContainerName").sort()).toEqual(["deltaproxy", ...hosts].sort());
});
