import { expect, test } from "bun:test";
import { DEFAULT_POLICY, judge } from "../../src/safety/gate.ts";
import { redact } from "../../src/safety/redact.ts";

const verdict = (device, line, policy = {}) => judge(line, { ...DEFAULT_POLICY, device, ...policy }).verdict;

const CASES = {
  cisco_ios: {
    allow: [
      "sh ip int br",
      "SHOW run | sec router",
      "sh run | i ^interface|address",
      "wr t",
      "ping 192.0.2.1",
      "sh log | e up",
    ],
    confirm: [
      "conf t",
      "wr",
      "wr e",
      "reload",
      "sh run | redirect flash:a",
      "sh run | t flash:a",
      "sh run | i a | tee flash:a",
      "sh ver\nreload",
      "sh ver\rreload",
      "s",
      "sh ?",
      "clear counters",
    ],
  },
  cisco_nxos: {
    allow: ["show int brief | json", 'show run | include "a|b" | count', "sh vlan | grep up | head"],
    confirm: [
      "show run > bootflash:a",
      "show ver ; reload",
      "show run | vsh",
      "show run | sed w",
      "show tech-support",
      "run bash",
    ],
  },
  arista_eos: {
    allow: ["show interfaces counters | nz", "sh ver | json", "show run | grep -i bgp"],
    confirm: [
      "show ver | rm a",
      "show ver | tee a",
      "show ver >> a",
      'show ver | grep "$(id)"',
      "show ver | grep a & id",
      "bash ls",
    ],
  },
  juniper_junos: {
    allow: ["show configuration | display set | match bgp | no-more", 'sh route | match "a|b"', "file list"],
    confirm: [
      "show configuration | save a",
      "show version | request message all",
      "request system reboot",
      "configure",
      "file delete a",
      "start shell",
    ],
  },
  paloalto_panos: {
    allow: ["show system info | match version", "test routing fib-lookup ip 192.0.2.1", "request license info"],
    confirm: ["request restart system", "test vpn ike-sa", "set cli timeout idle never", "clear session all"],
  },
  frr: {
    allow: ["show ip route", "wr t", "sh run | include route|line"],
    confirm: ["write", "conf t", "show run | foo", "output file a"],
  },
};

const rows = Object.entries(CASES).flatMap(([device, byVerdict]) =>
  Object.entries(byVerdict).flatMap(([expected, all]) => all.map((line) => [device, line, expected])),
);

test.each(rows)("%s: %j is %s", (device, line, expected) => {
  expect(verdict(device, line)).toBe(expected);
  expect(verdict(device, line, { mode: "readonly" })).toBe(expected === "allow" ? "allow" : "not_allowed");
});

test.each([
  ["show \x15reload", {}, "blocked"],
  ["conf t\ndo wr er", { blockedPatterns: ["write erase"] }, "blocked"],
  ["wr t", { blockedPatterns: ["write erase"] }, "allow"],
  ["clear counters", { trustedCommands: ["clear counters"] }, "allow"],
  ["show version\nshow users", { allowedCommands: ["show version"] }, "not_allowed"],
  ["verify flash:a", { mode: "readonly", readonlyCommands: ["verify"] }, "allow"],
  ["show a\n".repeat(1001), {}, "blocked"],
])("the target's own rules hold: %#", (line, policy, expected) => {
  expect(verdict("cisco_ios", line, policy)).toBe(expected);
});

test.each([
  "enable secret 5 $1$abcd$Hunter2Hunter2",
  "username admin privilege 15 password 7 Hunter2",
  "snmp-server community Hunter2 RO",
  " neighbor 192.0.2.1 password Hunter2",
  " ip ospf message-digest-key 1 md5 Hunter2",
  "  key-string Hunter2",
  "tacacs-server key 7 Hunter2",
  "crypto isakmp key Hunter2 address 192.0.2.1",
  'set system root-authentication encrypted-password "$6$Hunter2"',
  '    authentication-key "$9$Hunter2"; ## SECRET-DATA',
  "set mgt-config users admin phash $5$ab$Hunter2",
  "password Hunter2",
])("%s is redacted", (line) => expect(redact(line)).not.toContain("Hunter2"));
