/**
 * Words of the long options that choose what a report covers or how it looks. An option with any other word may write a
 * file, load code or repair what it finds, as may an abbreviation.
 */
const WORDS = new Set(
  (
    "account active address architecture addr after age all allowed annotations ansi api app archives assignee author available " +
    "backtrace base billing before branch brief bucket bytes ca cacert cask cert changed channel channels chart check client cluster " +
    "color colour column columns compact compartment completed condition container containers context count current " +
    "daily database date days db dead debug deep deploy deployment depth desc detail detailed details dev device " +
    "digests direct disabled domain draft dry due enabled end endpoint endpoints environment env envs error errors " +
    "event exclude exit expanded extended failed failures field fields family filter filters first follow for format formatter " +
    "formula freshness from full global grace group groups head header headers health help hidden history host hostname " +
    "hourly human iam id ids image images inactive index insecure installed instance instances interval ip issuer items " +
    "job jq json keep key keys kind kube kubernetes label labels last latest level limit lines list listen literal local " +
    "locked location long lts machine major managed match max member method min minor mode monthly name names namespace " +
    "namespaces network newest no node nodepool nodes noheadings nsg not numeric offer offline offset older online only order orderby " +
    "outdated owner page pager parseable password pattern peer pending per period phase pid plain plan platform pod pods pool " +
    "porcelain port ports prefix pretend pretty previous primary private process production progress project projects " +
    "protocol public publisher query quiet range raw readable ready recurse recursive refresh region regions registry release replicas " +
    "repo repository resource resources restart results reverse revision role roles root rows run running scope search " +
    "secrets selector server service services severity short show side silent since size skip sku snapshot snapshots sort " +
    "stack stage stale standard stanza start state stats status stopped strict subnet subscription summary table tag tags tail target " +
    "tasks team tenant terse than thirdparty time timeout timestamp timestamps title tls toolchain to token top topic total tree " +
    "trunc type types uid unavailable unit units until url usage user username users uuid value values var vault verbose verify vm vnet " +
    "verdict version versions vhost volume volumes wait warnings watch weekly wide with within workflow workspace yaml yearly zone zones"
  ).split(" "),
);

/** Alone, these start something or name a place to write to. */
const ACTING = /^(run|start|restart|root|repository)$/;

export function onlyShapesReport(option: string): boolean {
  const name = option.replace(/^--?/, "");
  return !ACTING.test(name) && name.split(/[-_]/).every((word) => WORDS.has(word));
}
