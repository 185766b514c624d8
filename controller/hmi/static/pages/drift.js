// A meter's error from proving to proving, with the coefficient left out.
import { Answered, Card, Plot, Table, Verdict, day, go, html, perUnit, store, t, useQuery } from "../kit.js";

function Quantity({ quantity, rows }) {
  const errors = (key) => rows.map((row) => row[key]);
  const reach = Math.max(0.1, ...[...errors("meter_error_pct"), ...errors("mean_error_pct")].map(Math.abs)) * 1.3;
  return html`
    <${Card} title=${t(`value.${quantity}`)}>
      <${Plot} x=${rows.map((_, index) => index)} whole xRange=${[-0.5, rows.length - 0.5]} yRange=${[-reach, reach]}
        xText=${(index) => (rows[index] ? day(rows[index].time) : "")} yLabel=${t("field.error_pct")} series=${[
          { values: errors("mean_error_pct"), style: "hollow", label: t("drift.indicated") },
          { values: errors("meter_error_pct"), style: "marked", label: t("drift.meter") },
        ]} />
      <${Table} rows=${[...rows].reverse()} onPick=${({ seq }) => go("record", seq)} columns=${[
        { key: "date", show: ({ time }) => day(time) },
        { key: "verdict", show: ({ verdict }) => html`<${Verdict} verdict=${verdict} />` },
        { key: "counted_runs", decimals: 0 },
        { key: "coefficient", decimals: 6 },
        { key: "mean_error_pct", decimals: 3, signed: true },
        { key: "meter_error_pct", decimals: 3, signed: true },
      ]} />
    <//>
  `;
}

function Drift({ unit }) {
  function show({ rows }) {
    if (!rows.length) return html`<${Card}><p class="muted">${t("drift.empty")}</p><//>`;
    return [...new Set(rows.map((row) => row.quantity))].map(
      (quantity) => html`<${Quantity} quantity=${quantity} rows=${rows.filter((row) => row.quantity === quantity)} />`,
    );
  }
  return html`<${Answered} answer=${useQuery("drift", { unit }, store.newest.proving)} show=${show} />`;
}

export default {
  ...perUnit("drift", "post", Drift),
  group: "metrology",
};
