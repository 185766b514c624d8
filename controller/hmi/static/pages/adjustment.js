// What is under a post's seal: its coefficients, their adjustment, and the way back.
import { Badge, Card, CommandForm, Facts, Fold, Notice, Paged, REASON, RecordLink, RecordTable, Table, alarmsOf, coded, html, isMetrologist,
  number, perUnit, recorded, store, t, useLatest } from "../kit.js";
import { Standing } from "./proving.js";

const POINTS = [1, 2, 3, 4];

const inWords = ({ value, curve }) =>
  curve.length
    ? curve.map((point) => `${number(point.flow_m3_h)} ${t("unit.m3_h")}: ${number(point.coefficient, 6)}`).join("; ")
    : number(value, 6);

function Adjust({ unit, state }) {
  const proving = useLatest("proving", unit)?.record;
  const current = ([quantity, result]) => result.new_coefficient && proving.coefficient_seqs[quantity] === state.coefficient_seqs[quantity];
  const proposals = Object.entries(proving?.results ?? {}).filter(current);
  const by = (way) => (texts) => texts.way === way;
  const fields = [
    { name: "quantity", type: "select", required: true, options: ["volume", "mass"], initial: proposals[0]?.[0] },
    { name: "way", type: "select", required: true, options: ["proposed", "typed", "curve"].map((way) => [way, t(`adjustment.${way}`)]) },
    { name: "coefficient", required: true, when: by("typed") },
    ...POINTS.flatMap((n) => [
      { name: `flow${n}`, label: t("adjustment.flow_at", { n }), required: n < 3, when: by("curve") },
      { name: `k${n}`, label: t("adjustment.coefficient_at", { n }), required: n < 3, when: by("curve") },
    ]),
    REASON,
  ];
  function build(values) {
    const { quantity, way, coefficient, reason } = values;
    const points = POINTS.filter((n) => `flow${n}` in values || `k${n}` in values);
    const curve = points.map((n) => ({ flow_m3_h: values[`flow${n}`], coefficient: values[`k${n}`] }));
    return { quantity, reason, coefficient, curve: way === "curve" ? curve : undefined };
  }
  return html`
    <${Card} title=${t("adjustment.change")}>
      ${proposals.map(([quantity, result]) => html`
        <${Notice}>
          ${t("adjustment.proposal", { quantity: t(`value.${quantity}`), value: number(result.new_coefficient, 6) })}
          ${" "}(<${RecordLink} seq=${proving.seq} />) <div>${t(`proving.diagnosis.${result.diagnosis}`)}</div>
        <//>
      `)}
      ${!state.seal_open && html`<p class="muted">${t("adjustment.open_the_seal")}</p>`}
      <${CommandForm} unit=${unit} action="adjust" fields=${fields} build=${build} done=${recorded} disabled=${!state.seal_open} />
    <//>
  `;
}

function Adjustment({ unit, state }) {
  const inForce = [...new Set(Object.values(state.coefficient_seqs).filter(Boolean))];
  const broken = alarmsOf(unit).find((alarm) => alarm.code === "seal_broken" && alarm.active);
  const seal = html`<${Badge} tone=${state.seal_open ? "warning" : ""}>${t(state.seal_open ? "adjustment.open" : "adjustment.closed")}<//>`;
  const sealed = (action, fields) =>
    html`<${CommandForm} unit=${unit} action=${action} fields=${fields} done=${recorded} disabled=${!state.seal_open} />`;
  const which = { name: "seq", label: t("record.adjustment"), type: "select", required: true, options: inForce.map((seq) => [seq, t("record_no", { seq })]) };
  return html`
    <div class="columns">
      <${Card} title=${t("adjustment.in_force")} aside=${seal}>
        <${Table} rows=${Object.entries(state.coefficients).map(([quantity, setting]) => ({ quantity, setting, seq: state.coefficient_seqs[quantity] }))}
          columns=${[
            { key: "quantity", show: ({ quantity }) => t(`value.${quantity}`) },
            { key: "coefficient", show: ({ setting }) => html`<b>${inWords(setting)}</b>` },
            { title: t("adjustment.source"), show: ({ seq }) => (seq ? html`<${RecordLink} seq=${seq} />` : t("adjustment.config")) },
          ]} />
        <${Standing} state=${state} />
        <${Facts} facts=${[[t("field.seal_events"), state.seal_events]]} />
      <//>
      <div class="stack">
        ${!isMetrologist() ? html`<p class="muted">${t("metrologist_only")}</p>` : html`
          ${broken && html`
            <${Card} title=${t("alarm.seal_broken")}><code>${broken.detail}</code>${sealed("accept_config", [REASON])}<//>
          `}
          <${Adjust} unit=${unit} state=${state} />
          ${inForce.length > 0 && html`<${Fold} title=${t("adjustment.roll_back")}>${sealed("roll_back", [which, REASON])}<//>`}
        `}
      </div>
    </div>
    <${Card} title=${t("adjustment.history")}>
      <${Paged} name="search" fields=${{ kind: "adjustment", unit, limit: 10 }} version=${store.newest.adjustment}
        show=${(records) => html`<${RecordTable} records=${records} />`} />
    <//>
  `;
}

const Change = ({ record }) => html`
  <${Card} title=${t("field.coefficient")}>
    <${Table} rows=${Object.keys(record.new).map((quantity) => ({ quantity }))} columns=${[
      { key: "quantity", show: ({ quantity }) => t(`value.${quantity}`) },
      { title: t("adjustment.old"), show: ({ quantity }) => inWords(record.old[quantity]) },
      { title: t("adjustment.new"), show: ({ quantity }) => inWords(record.new[quantity]) },
    ]} />
  <//>
`;

export default {
  ...perUnit("adjustment", "post", Adjustment),
  group: "metrology",
  records: {
    adjustment: { summary: (record) => `${coded("value", record.event)} · ${record.user}: ${record.reason}`, View: Change },
    adjustment_refused: { summary: (record) => `${record.user}: ${coded("refusal", record.reason, record.message)}` },
    sealed_change: { summary: (record) => coded("value", record.event) },
  },
};
