import type { Table } from "../../programs/table.ts";
import { allOf, type Check, exactly, usage } from "./check.ts";
import { subcommand } from "./subcommands.ts";

const DNF_REPORTS =
  "list|info|search|repolist|repoinfo|provides|whatprovides|deplist|repoquery|check|check-(update|upgrade)|updateinfo|" +
  "version|history( (list|info|userinstalled).*|$)|(module|group) (list|info)|group(list|info)|versionlock list";

const REPOQUERY = {
  switches:
    "-q -v -l -i -C --quiet --verbose --cacheonly --installed --available --all --enabled --disabled --updates --upgrades " +
    "--security --bugfix --showduplicates --info --list --requires --provides --changelog --changelogs --installonly " +
    "--extras --duplicates --userinstalled --resolve --hidden --refresh",
  valued:
    "--repo --repoid --enablerepo --disablerepo --cve --advisory --whatrequires --whatprovides --qf --queryformat",
};

/** Package managers and the tools of languages. */
export const PACKAGE_PROGRAMS: Table<Check> = {
  "yum dnf": usage({ ...REPOQUERY, operands: `(${DNF_REPORTS})( .*)?` }),
  repoquery: usage(REPOQUERY),
  // A format may hold `%{NAME}`, but no macro that runs something.
  rpm: allOf(usage({ needs: "-q", switches: "-a -p -f", valued: "--qf --queryformat" }), ({ args }) =>
    args.every((word) => !/[%\ufdd0]/.test(word.replace(/%-?\d*\{\w+(:\w+)?\}/g, ""))),
  ),
  "subscription-manager": exactly(/^(status|identity|list( --\w+)?|repos --list(-enabled)?)$/),
  apt: usage({ switches: "-i -u -a --manual-installed", operands: "list( .*)?" }),
  "apt-key": exactly(/^(list|finger(print)?( \w+)?)$/),
  "apt-config": exactly(/^dump( [\w:-]+)?$/),
  "apt-file": subcommand("search|find|list|show"),
  "apt-cache": subcommand("stats|pkgnames|unmet"),
  aptitude: exactly(/^(search|show|why|why-not|versions)( \w[\w.+:-]*)+$/),
  dpkg: exactly(/^(--print-foreign-architectures|-C)$/),
  "dpkg-deb": usage({ needs: "-c -I -f --contents --info --field" }),
  debsums: usage({ switches: "-c -s -a -e -l" }),
  "debconf-show": usage({}),
  "do-release-upgrade": exactly(/^(-c|--check-dist-upgrade-only)$/),
  snap: exactly(/^(refresh --(list|time)|(aliases|warnings|saved)|(interface|tasks) [\w-]+)$/),
  pacman: exactly(/^-S[si]( \w[\w.+-]*)+$/),

  pip: exactly(
    /^(list( --(user|not-required|outdated|editable))+|config (list|get [\w.-]+)|cache (dir|info|list)|index versions [\w.-]+|debug)$/,
  ),
  gem: exactly(/^(env|environment|outdated|(which|contents) \w[\w/-]*|sources( -l| --list)?)$/),
  bundle: exactly(/^(outdated|platform|version|env|config( list)?)$/),
  npm: exactly(
    /^(version|(c|config) (ls|list)|v [\w@][^ ]*( \w+)?|dist-tag ls( [\w@][^ ]*)?|audit --audit-level[= ]\w+|doctor (versions|environment)|get \w[\w-]*|cache ls|bin( -g)?)$/,
  ),
  "yarn pnpm": exactly(/^(config (list|get [\w-]+)|cache dir|store (path|status)|licenses list|workspaces list)$/),
  bun: exactly(/^(pm ls( --all)?|outdated|--revision)$/),
  "pecl pear luarocks": exactly(/^list$/),
  cargo: exactly(/^(version|install --list|(search|info) \w[\w-]*)$/),
  phpquery: exactly(/^-V$/),
  "mise volta sdk n nodenv jenv rvm phpenv": exactly(/^(ls|list|current)$/),
  jcmd: exactly(/^(-l|[\d\ufdd2]+ (VM\.(version|flags|uptime|system_properties)|Thread\.print|GC\.heap_info))?$/),
  jstack: usage({ switches: "-l", operands: "[\\d\ufdd2]+" }),
  ffprobe: usage({
    switches: "-hide_banner -show_format -show_streams",
    valued: "-v -i -of -print_format -show_entries -select_streams",
    singleDash: true,
  }),
  ffmpeg: exactly(/^(-hide_banner )?-(formats|codecs|encoders|decoders|filters|hwaccels)$/),
  pdftotext: exactly(/^(-layout )?[\w./~][\w./~-]* -$/),
  "pdfinfo mediainfo": usage({}),
  "7z 7za": exactly(/^[lt] [\w./~][^ ]*$/),
  "bat batcat": usage({ switches: "-p -n -A --plain" }),
  "eza exa lsd": usage({ switches: "-l -a -h -T -R -1 --tree", valued: "-L" }),
};
