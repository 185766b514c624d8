// What the guided procedures, a proving and a car's calibration, both show.
import { Notice, RecordLink, day, html, t } from "../kit.js";

/** `nameOf(step)` gives a step's words. */
export function Steps({ steps, current, nameOf }) {
  const at = steps.indexOf(current);
  return html`
    <ol class="steps">${steps.map((step, index) => html`<li aria-current=${index === at}>${index < at ? "✓" : index + 1} ${nameOf(step)}</li>`)}</ol>
  `;
}

export function Wait({ seconds }) {
  const left = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  return seconds > 0 && html`<${Notice}><b>${t("proving.wait", { left })}</b><//>`;
}

/** For a CommandForm that concludes a step either way. */
export const concluding = (step) => ({
  fields: [{ name: "note", type: "text", wide: true }],
  build: (values) => ({ ...values, step, ok: true }),
  others: [{ label: t("proving.negative"), build: (values) => ({ ...values, step, ok: false }) }],
});

export const dated = (record) => html`<span>${day(record.time)} · <${RecordLink} seq=${record.seq} /></span>`;
