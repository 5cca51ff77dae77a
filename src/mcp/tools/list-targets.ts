import { selectTargets } from "../../config/select.ts";
import { defineTool, READS, targetOrGroup } from "../tool.ts";

export const listTargetsTool = defineTool({
  name: "list_targets",
  description:
    "List the project's servers and groups: which is the default, which are read-only and which ask first. Connects nowhere.",
  annotations: { ...READS, openWorldHint: false },
  input: { target: targetOrGroup.describe("Only this target or group") },
  usesFolder: true,
  async run({ target }, { project }) {
    const { formatTargets, listTargets } = await import("../../inspect/targets.ts");
    const list = listTargets(project);
    if (target !== undefined) {
      const wanted = selectTargets(project, target).targets.map(({ name }) => name);
      list.targets = list.targets.filter(({ name }) => wanted.includes(name));
      list.groups = list.groups.filter(({ name }) => name === target);
    }
    return `Project ${project.name}, in ${project.root}\n${formatTargets(list)}`;
  },
});
