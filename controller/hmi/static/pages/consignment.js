// One consignment: its cars, its entries as they become known, and its result with its forms.
import { Answered, Card, CommandButton, CommandForm, Fold, Notice, Paged, REASON, RecordForms, RecordTable, Refused, Table, coded, day,
  html, joined, mayOperate, t, useCommand, useQuery, useState } from "../kit.js";
import { Standing, register } from "./consignments.js";
import { Cars } from "./mazut_cars.js";
import { Entries } from "./mazut_entries.js";
import { instrumentFields, jobGroups } from "./mazut_keys.js";
import { Result, labelOf } from "./mazut_records.js";
import { Outdated } from "./weighings.js";

const isWeighed = (view) => view.cars.some(({ weighings }) => weighings?.empty || weighings?.loaded);

/** It draws what it holds only while it is open. */
function Section({ title, children }) {
  const [open, setOpen] = useState(false);
  return html`
    <details class="fold" onToggle=${(event) => setOpen(event.target.open)}><summary>${title}</summary>${open && html`<div class="stack">${children}</div>`}</details>
  `;
}

function Instruments({ view }) {
  const [send, reply] = useCommand(null);
  const all = view.job.instruments ?? [];
  const entered = all.filter(({ kind }) => kind !== "scale" || !isWeighed(view));
  const listing = (instruments, reason) => ({ consignment: view.consignment, job: { instruments }, reason: t(reason) });
  const removal = (row) => entered.includes(row) && html`
    <${CommandButton} send=${send} action="consignment_correct" label=${t("mazut.take_off")}
      fields=${listing(entered.filter((each) => each !== row), "mazut.instrument_removed")} />
  `;
  return html`
    <${Table} rows=${all} columns=${[
      { key: "kind", show: ({ kind }) => (kind === "rod" ? t("mazut.rod") : coded("value", kind)) },
      { key: "name" },
      { key: "serial" },
      { key: "valid_until", show: (row) => day(row.valid_until) },
      ...(mayOperate() ? [{ title: "", show: removal }] : []),
    ]} />
    <${Refused} reply=${reply} />
    ${mayOperate() && html`
      <${CommandForm} action="consignment_correct" label=${t("mazut.add_instrument")} fields=${instrumentFields()}
        build=${(instrument) => listing([...entered, instrument], "mazut.instrument_added")} />
    `}
  `;
}

/** What there is no result without, in a form of its own, and the button that asks for the result. */
function Next({ view }) {
  const [send, reply] = useCommand(null);
  const { consignment, cars, job } = view;
  const lacking = cars.filter((car) => car.needs.length);
  const keys = [...new Set(lacking.flatMap((car) => car.needs))].map(labelOf).join("; ");
  const scaleWillSay = view.method === "weighing" && (!cars.length || lacking.length > 0);
  const fields = Object.values(jobGroups(view, isWeighed(view))).flat().filter(({ name }) => view.needs.includes(name) && !(name === "mode" && scaleWillSay));
  const hasDensity = job.density_kg_m3 || cars[job.density_method === "portable" ? "some" : "every"]((car) => car.density_kg_m3);
  const isFinal = cars.length > 0 && hasDensity && "water_pct" in job && "impurities_pct" in job;
  return html`
    ${fields.length > 0 && html`
      <p class="muted">${t("mazut.needs")}</p>
      <${Entries} name="needs" consignment=${consignment} fields=${fields} values=${job} build=${(typed) => ({ job: typed })} />
    `}
    ${lacking.length > 0 && html`<${Notice}>${t("mazut.cars_lack", { count: lacking.length, keys })}<//>`}
    ${view.result && !view.result_is_current && html`<${Notice} tone="warning">${t("mazut.out_of_date")}<//>`}
    ${mayOperate() && !fields.length && html`
      <div class="row">
        <${CommandButton} primary send=${send} action="consignment_account" fields=${{ consignment }} disabled=${!view.ready || view.result_is_current}
          label=${t(isFinal ? "mazut.account_final" : "action.consignment_account")} />
        <span class="muted">${t(isFinal ? "mazut.final_closes" : "mazut.final_needs")}</span>
      </div>
      <${Refused} reply=${reply} />
    `}
  `;
}

function LastResult({ seq }) {
  const answer = useQuery("record", { seq });
  return html`<${Answered} answer=${answer} show=${() => html`<${Result} record=${answer.record}><${RecordForms} answer=${answer} /><//>`} />`;
}

const Reasoned = ({ action, consignment }) => mayOperate() && html`
  <${Fold} key=${action} title=${t(`action.${action}`)}>
    <${CommandForm} action=${action} fields=${[REASON]} build=${({ reason }) => ({ consignment, reason })} />
  <//>
`;

const Open = ({ view }) => html`
  <${Cars} view=${view} />
  ${Object.entries(jobGroups(view, isWeighed(view))).map(([name, fields]) => html`
    <${Section} key=${name} title=${t(`mazut.group.${name}`)}>
      <${Entries} name=${name} consignment=${view.consignment} fields=${fields} values=${view.job} needs=${view.needs} build=${(job) => ({ job })} />
    <//>
  `)}
  <${Section} title=${t("mazut.instruments")}><${Instruments} view=${view} /><//>
`;

/** A cancelled consignment's number may be used again, so an address may add the record that opened it. */
function View({ args: [consignment, openedSeq] }) {
  const { open, closed } = register();
  const view = [...open, ...closed].find((each) => each.consignment === consignment && (!openedSeq || each.opened_seq === Number(openedSeq)));
  if (!view) return html`<p class="muted">${t("mazut.not_listed")}</p>`;
  const isOpen = open.includes(view);
  const history = (records) => html`<${RecordTable} records=${records.filter((record) => record.opened_seq === view.opened_seq)} />`;
  return html`
    <${Card} title=${joined(`${t("record.consignment_label")} ${consignment}`, coded("value", view.direction), coded("value", view.method))}
      aside=${html`<${Standing} state=${view.state} />`}>
      ${isOpen ? html`<${Next} view=${view} />` : html`<${Outdated} among=${[view]} />`}
    <//>
    ${(isOpen ? view.result_is_current : view.state === "final") && html`<${LastResult} seq=${view.result.seq} />`}
    ${isOpen && html`<${Open} view=${view} />`}
    <${Section} title=${t("mazut.history")}>
      <${Paged} name="search" fields=${{ order: consignment, limit: 25 }} version=${view.last_seq} show=${history} />
    <//>
    ${view.state !== "cancelled" && html`<${Reasoned} action=${isOpen ? "consignment_cancel" : "consignment_reopen"} consignment=${consignment} />`}
  `;
}

export default { id: "consignment", group: "rail", hidden: true, under: "consignments", View };
