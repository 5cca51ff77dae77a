import type { DeviceKind } from "../../config/types.ts";

/**
 * In these lists, `sh[ow]` is a word that may be cut anywhere inside its brackets. The part before them is long enough
 * not to be another command's abbreviation.
 */
export interface Vendor {
  /** How the lines that only inspect start. */
  inspecting: string[];
  /** Those among them that write after all. */
  except: string[];
  /** Pipe stages that only filter or format. */
  filters: string[];
  /** Filters after which the rest of the line is their regular expression, bars and all. */
  takeRest: string[];
  /** Characters that start another command or a redirection, outside quotes. */
  special: RegExp;
  pagingOff: string[];
}

const list = (text: string): string[] => text.split(/\s*,\s*/);

const CISCO_FILTERS = "i[nclude], e[xclude], b[egin], sec[tion], cou[nt]";
const CISCO_LIKE = "sh[ow], pi[ng], trac[eroute], wr[ite] t[erminal], term[inal] len[gth], term[inal] wid[th]";
/** With a file after it, this is written there. */
const TECH_SUPPORT = ["sh[ow] tec[h-support]"];

export const VENDORS: Record<DeviceKind, Vendor> = {
  cisco_ios: {
    inspecting: list(`${CISCO_LIKE}, dir`),
    except: [],
    filters: list(`${CISCO_FILTERS}, s[ection], form[at]`),
    takeRest: list(`${CISCO_FILTERS}, s[ection]`),
    special: /[;>]/,
    pagingOff: ["terminal length 0", "terminal width 511"],
  },
  cisco_nxos: {
    inspecting: list("sh[ow], pi[ng], ping6, trac[eroute], dir, term[inal] len[gth], term[inal] wid[th]"),
    except: TECH_SUPPORT,
    filters: list(`${CISCO_FILTERS}, ex[clude], grep, egrep, head, last, json, json-pretty, xml, no-more, wc`),
    takeRest: [],
    special: /[;>`]/,
    pagingOff: ["terminal length 0", "terminal width 511"],
  },
  arista_eos: {
    inspecting: list(`${CISCO_LIKE}, dir`),
    except: [],
    filters: list(`${CISCO_FILTERS}, grep, head, wc, json, nz, no-more`),
    takeRest: [],
    special: /[;&<>`$]/,
    pagingOff: ["terminal length 0", "terminal width 511"],
  },
  juniper_junos: {
    inspecting: list("sh[ow], pi[ng], trac[eroute], file list, help"),
    except: [],
    filters: list("m[atch], exc[ept], f[ind], cou[nt], d[isplay], l[ast], no-m[ore], trim, comp[are], grep"),
    takeRest: [],
    special: /[;>]/,
    pagingOff: ["set cli screen-length 0", "set cli screen-width 511", "set cli complete-on-space off"],
  },
  paloalto_panos: {
    inspecting: list(`sh[ow], ping, trac[eroute], find command, test security-policy-match, test nat-policy-match,
      test routing fib-lookup, request license info`),
    except: [],
    filters: list("m[atch], exc[ept]"),
    takeRest: [],
    special: /[;>]/,
    pagingOff: ["set cli scripting-mode on", "set cli pager off"],
  },
  frr: {
    inspecting: list("sh[ow], pi[ng], trac[eroute], wr[ite] t[erminal], term[inal] len[gth], list, find"),
    except: [],
    filters: list("i[nclude]"),
    takeRest: list("i[nclude]"),
    special: /[;>]/,
    pagingOff: ["terminal length 0"],
  },
};

/** Whether `words` start with one of the phrases. */
export function startsWithAny(words: string[], phrases: string[]): boolean {
  return phrases.some((phrase) =>
    phrase.split(" ").every((pattern, index) => {
      const [least = "", rest = ""] = pattern.split(/[[\]]/);
      const word = words[index] ?? "";
      return word.startsWith(least) && (least + rest).startsWith(word);
    }),
  );
}
