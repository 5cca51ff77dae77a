import type { Table } from "../../programs/table.ts";
import { type Check, exactly, usage } from "./check.ts";
import { subcommand } from "./subcommands.ts";

/** Programs that only some distributions and hosters have. */
export const DISTRIBUTION_PROGRAMS: Table<Check> = {
  "xbps-query": usage({ switches: "-R -l -m -O -L -H -v", valued: "-s -f -o -x -X -S -p" }),
  emerge: usage({ needs: "-s -S --search --info" }),
  "equery eselect": exactly(/^((list|files|belongs|uses|depends) \w\S*|\w+ (list|show))$/),
  opkg: subcommand("list(-installed|-upgradable)?|info|status|files|find|print-architecture"),
  "amazon-linux-extras": exactly(/^(list|info \w[\w.-]*)$/),
  "nix-env nix-channel nixos-rebuild": exactly(/^(-q|--query|--list|(--)?list-generations)$/),
  "nixos-version freebsd-version rootdev dpkg-architecture": usage({ switches: "-s -k -r -u", operands: "(/\\w*)?" }),
  "ostree systemd-sysext systemd-confext": exactly(/^(admin status|status|list|refs|remote list)$/),
  "rpm-ostree": exactly(/^(status (-v|-b|--json|--verbose|--booted)|db (diff|list)|kargs)$/),
  update_engine_client: exactly(/^--?status$/),
  "locksmithctl sbctl": exactly(/^status$/),
  cgpt: usage({ switches: "-v -q -n", valued: "-i -t", operands: "(show|find)( .*)?" }),
  "veritysetup integritysetup": usage({ operands: "(status|dump) \\S+" }),
  "osinfo-query": usage({ valued: "-f -s" }),
  "sockstat kldstat swapinfo jls checkrestart ec2-metadata ec2metadata cloud-id": usage({
    switches: "-4 -6 -l -h -v -i",
    operands: "",
  }),
  json_pp: usage({ operands: "" }),
  uci: subcommand("show|get|changes"),
  "pro ua": subcommand("status|security-status|system reboot-required|cves?"),
  uberspace: exactly(
    /^((web|mail|tools|records|port|migration)( (domain|backend|user|header|log|access|(php|apache)_error|errorpage|500|catchall|spamfolder|forward|version|qmail)){0,2}) (list|show|status)( \w[\w.-]*)?$/,
  ),
};
