// What a vessel's calibration gave, and its approval: for an upload, a live calibration and their records alike.
import { Badge, Breaches, Card, CommandForm, Facts, Fold, Notice, Plot, Table, Verdict, coded, html, isMetrologist, joined, number, t
  } from "../kit.js";

const FIGURES = { capacity_m3: 3, limit_level_mm: 0, base_height_mm: 1, base_height_change_pct: 3, dead_space_m3: 3, tilt: 5 };

export const Curve = ({ levelsMm, volumesM3 }) => html`
  <${Plot} x=${levelsMm} series=${[{ values: volumesM3, style: levelsMm.length < 20 ? "marked" : "line" }]} xLabel=${t("field.level_mm")}
    yLabel=${t("tables.volume")} xRange=${[0, levelsMm.at(-1)]} yRange=${[0, volumesM3.at(-1) * 1.08]} />
`;

function Residuals({ sections }) {
  const shots = sections.flatMap((section) => section.shots).sort((one, other) => one.shot - other.shot);
  const residuals = (stray) => shots.map((shot) => (shot.stray === stray ? shot.residual_mm : null));
  const reach = Math.max(1, ...shots.map((shot) => Math.abs(shot.residual_mm))) * 1.2;
  const strays = (section) => section.shots.filter((shot) => shot.stray).map((shot) => shot.shot).join(", ");
  return html`
    <${Card} title=${t("tables.residuals")}>
      <${Plot} x=${shots.map((shot) => shot.shot)} whole xLabel=${t("tables.shot")} yLabel=${t("tables.residual")}
        xRange=${[0, shots.length + 1]} yRange=${[-reach, reach]} series=${[
          { values: residuals(false), style: "dots" },
          { values: residuals(true), style: "alarm", label: shots.some((shot) => shot.stray) && t("tables.stray") },
        ]} />
      <${Fold} title=${t("tables.sections")}>
        <${Table} rows=${sections} columns=${[
          { title: t("tables.section"), show: ({ belt, section }) => t(`tables.section.${section}`, { belt }) },
          { key: "points", title: t("tables.points"), decimals: 0 },
          { key: "radius_mm", title: t("tables.radius"), decimals: 1 },
          { key: "deviation_mm", title: t("tables.deviation"), decimals: 1 },
          { key: "largest_residual_mm", title: t("tables.largest"), decimals: 1, signed: true },
          { title: t("tables.strays"), show: (section) => (strays(section) ? html`<${Badge} tone="alarm">${strays(section)}<//>` : "—") },
        ]} />
      <//>
    <//>
  `;
}

/** A misread level or volume hides in the curve, and stands out as a tooth in its slope. */
const Doses = ({ doses }) => html`
  <${Card} title=${t("tables.doses", { count: doses.length })}>
    <${Plot} x=${doses.map((dose) => dose.level_mm)} xRange=${[0, doses.at(-1).level_mm]} xLabel=${t("field.level_mm")} yLabel=${t("tables.slope")}
      series=${[{ values: doses.map((dose) => (1000 * dose.dose_m3) / dose.step_mm) }]} />
    <p class="muted">${t("tables.slope_hint")}</p>
  <//>
`;

/** `certificate` is the record's, where it has its own. */
export function TableResult({ result, certificate = result.certificate }) {
  const { table, job } = result;
  const figures = Object.entries(FIGURES).filter(([key]) => typeof result[key] === "number");
  const breached = result.verdict === "pass" && result.breaches.length > 0; // the verdict judges the steps alone
  return html`
    <${Card} title=${coded("value", result.kind)}
      aside=${breached ? html`<${Badge} tone="warning">${t("tables.breached")}<//>` : html`<${Verdict} verdict=${result.verdict} />`}>
      <${Facts} facts=${[
        [t("tables.vessel"), joined(job.tank, job.serial, job.car, job.type && t("tables.of_type", job))],
        ...figures.map(([key, decimals]) => [t(`field.${key}`), number(result[key], decimals)]),
        [t("tables.limit"), table.length ? `±${number(result.limit_pct, 2)}` : null],
        [t("field.certificate"), t(certificate ? "yes" : "no")],
      ]} />
      ${result.failed_steps.length > 0 && html`<${Notice} tone="alarm">${t("refusal.table_unfit")}<//>`}
      ${result.by_analogy && html`<${Notice}>${t("tables.by_analogy")}<//>`}
      <${Breaches} breaches=${result.breaches} />
      <${Breaches} breaches=${result.warnings} title=${t("tables.warnings")} />
      ${result.missing.length > 0 && html`<p class="muted">${t("tables.missing", { count: result.missing.length })}</p>`}
      ${table.length > 1 && html`<${Curve} levelsMm=${table.map((row) => 10 * row.level_cm)} volumesM3=${table.map((row) => row.volume_m3)} />`}
    <//>
    ${result.sections?.length > 0 && html`<${Residuals} sections=${result.sections} />`}
    ${result.doses?.length > 0 && html`<${Doses} doses=${result.doses} />`}
  `;
}

/** `source` is the command's fields that hold the table. A ready table has no `result`, and only its `terms`. */
export function Approval({ source, result, terms = result.job, onDone }) {
  if (result && result.verdict !== "pass") return null;
  if (!isMetrologist()) return html`<p class="muted">${t("metrologist_only")}</p>`;
  const fields = [
    { name: "name", type: "text", required: true, initial: terms.car ?? terms.type, label: t("tables.name") },
    { name: "valid_until", type: "date", required: true, initial: terms.valid_until },
    { name: "error_limit_pct", required: true, initial: terms.error_limit_pct, when: () => !result },
    { name: "vessel", type: "select", options: ["tank", "car"].map((each) => [each, t(`value.calibration_table.${each}`)]), when: () => !result,
      label: t("tables.vessel") },
    { name: "certificate", type: "text", label: t("references.certificate") },
    { name: "despite_breaches", type: "text", required: true, wide: true, when: () => result?.breaches.length > 0 },
  ];
  return html`
    <${Card} title=${t("tables.approval")}>
      <p class="muted">${t("tables.name_hint")}</p>
      <${CommandForm} action="approve_table" fields=${fields} build=${(values) => ({ ...values, ...source })} onDone=${onDone}
        done=${(reply) => t("tables.approved", reply)} />
    <//>
  `;
}
