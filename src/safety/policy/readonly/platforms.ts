import type { Table } from "../../programs/table.ts";
import { anyOf, type Check, exactly, usage } from "./check.ts";
import { grouped, subcommand } from "./subcommands.ts";

/** Container runtimes, cluster add-ons and clouds. */
export const PLATFORM_PROGRAMS: Table<Check> = {
  ctr: subcommand("version|(c|containers?|i|images?|t|tasks?|ns|namespaces?|plugins?|snapshots?) (ls|list|info)", {
    valued: "-n --namespace",
    switches: "-q",
  }),
  containerd: exactly(/^config (default|dump)$/),
  virsh: exactly(/^(-c|--connect) qemu:\/\/\/(system|session) (list( --all)?|dom(info|state) \w[\w.-]*)$/),
  "docker docker-compose": exactly(/^(search \w[\w./-]*|swarm join-token( -q)? (worker|manager))$/),
  gh: anyOf(
    subcommand(
      "status|search|(pr|issue|run|release|repo|workflow|secret|variable|cache|label|gist|org|ssh-key) (ls|list|view)|config (get|list)",
      { valued: "-R -L -q" },
    ),
    // With no fields and no method, it is a GET.
    usage({ switches: "--paginate", valued: "-q --jq", operands: "api \\S+" }),
  ),
  op: subcommand("whoami|(item|vault|account|user) (get|list)", { valued: "--vault" }),
  runc: subcommand("list|state|ps"),
  // The command inside is judged by itself.
  "lxc incus": ({ args }) =>
    args[0] === "exec" && /^\w[\w.:-]*$/.test(args[1] ?? "") && args[2] === "--" && args.length > 3,
  "lxc-ls lxc-info": subcommand("", { valued: "-n", switches: "-f" }),
  "machinectl multipass vagrant": exactly(/^(list|global-status|box list|list-images|(info|show) \w[\w-]*)$/),
  kustomize: exactly(/^build( [\w./][\w./-]*)?$/),
  "cilium cilium-dbg cilium-health": subcommand(
    "status|version|(endpoint|service|node|identity) list|config view|bgp (peers|routes)",
  ),
  hubble: subcommand("status|observe|list", { valued: "-n" }),
  calicoctl: subcommand("get|version|node status|ipam show", { valued: "-n -o", switches: "-A" }),
  istioctl: subcommand("version|(proxy-config|pc) (clusters?|listeners?|routes?|endpoints?|secret)", {
    valued: "-n -o",
  }),
  linkerd: subcommand("check|(viz )?(stat|top|edges|routes)", { valued: "-n", switches: "--proxy --pre" }),
  "argo tkn": subcommand("list|get|logs|(pipeline|pipelinerun|task|taskrun) (list|describe|logs)", { valued: "-n" }),
  cmctl: subcommand("status|check api|inspect|version", { valued: "-n" }),
  clusterctl: subcommand("describe cluster", { valued: "-n" }),
  talosctl: subcommand("get|health|version|dmesg|logs|services$|containers|etcd (members|status)", {
    valued: "-n -e --nodes",
  }),
  stern: subcommand("[\\w.-]+", { valued: "-n -l -c", switches: "-A" }),
  "rados radosgw-admin": subcommand("df|lspools|ls$|(bucket|user) (list|stats|info)|sync status", { valued: "-p" }),
  "cephadm ceph-volume": exactly(/^(ls|lvm list|inventory)$/),
  "pveam pvesh pvesr pveum ha-manager": subcommand("list|ls|get|status|available|(user|group|role|acl) list"),
  pulumi: subcommand("whoami|about|stack (ls|output|history)|config get"),
  openstack: subcommand(
    grouped("server|image|flavor|network|subnet|port|router|volume|project|user|hypervisor|keypair|endpoint|catalog"),
    { valued: "-f -c" },
  ),
  juju: subcommand("status|models|controllers|clouds|machines|show-\\w+"),
  "vercel netlify wrangler firebase": exactly(/^(whoami|(projects|sites):list|deployments list)$/),
};
