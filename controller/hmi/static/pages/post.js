// A loading post: the preset, the load under way, and what stands in its way.
import { Buttons, Card, Field, Figure, Keypad, Notice, NumberField, Obstacles, Progress, RecordLink, Refused, Trend, alarmsOf, canSend,
  coded, html, isAtWork, isFresh, joined, mayOperate, number, pages, parseNumber, perUnit, store, t, useCommand, useQuery, useState
  } from "../kit.js";

const PUMPING = ["committing", "starting", "low_start", "full_flow", "slowing"];
const UNITS = { volume_l: "unit.l", mass_kg: "unit.kg" };

/** Of a state or of a record: what the preset is in, how much it is, and how much has been loaded. */
function progressOf(load) {
  const key = load.preset_mass_kg ? "mass_kg" : "volume_l";
  return { key, unit: t(UNITS[key]), done: load[key], whole: load[`preset_${key}`] };
}

function Mimic({ state }) {
  const { pump, low_valve: low, high_valve: high } = state.outputs;
  const { done, whole } = progressOf(state);
  const height = whole ? Math.min(1, done / whole) * 34 : 0;
  const on = (running) => (running ? "on" : "");
  const valve = (y, open, name, textY) => html`
    <path class="pipe ${on(open)}" d="M62 62V${y}H150V62" />
    <path class=${on(open)} d="M92 ${y - 9}v18l28-18v18z" />
    <text x="106" y=${textY}>${t(`post.${name}.${open ? "open" : "shut"}`)}</text>
  `;
  return html`
    <svg class="mimic" viewBox="0 0 270 124" role="img" aria-label=${t("post.mimic")}>
      <path class="pipe ${on(pump)}" d="M0 62H62" />
      <path class="pipe ${on(low || high)}" d="M150 62H176V24H222V58" />
      ${valve(38, high, "high", 20)} ${valve(86, low, "low", 113)}
      <circle class=${on(pump)} cx="28" cy="62" r="15" />
      <path d="M23 54v16l14-8z" />
      <text x="28" y="94">${t("post.pump")}</text>
      <text x="28" y="108">${t(pump ? "post.on" : "post.off")}</text>
      <rect x="186" y="14" width="24" height="20" /><text x="198" y="28">FQ</text>
      <rect class="product" x="187" y=${98 - height} width="62" height=${height} />
      <rect class="outline" x="185" y="62" width="66" height="38" rx="6" />
      <path d="M254 100V74h9l5 12v14z" />
      <circle cx="198" cy="106" r="6" /><circle cx="214" cy="106" r="6" /><circle cx="257" cy="106" r="6" />
    </svg>
  `;
}

const Readings = ({ state, children }) => html`
  <div class="figures">
    <${Figure} label=${t("post.flow")} value=${state.flow_m3_h} decimals=${1} unit=${t("unit.m3_h")} />
    <${Figure} label=${t("post.temperature")} value=${state.temperature_c} decimals=${1} unit="°C" />
    ${children}
  </div>
`;

function Tile({ state }) {
  const { unit, done, whole } = progressOf(state);
  return html`
    <span class="muted">${state.product}</span>
    <${Mimic} state=${state} />
    <div class="figures">
      <${Figure} label=${t("post.loaded")} value=${whole ? done : null} decimals=${0} unit=${unit} />
      <${Figure} label=${t("post.preset")} value=${whole} unit=${unit} />
    </div>
    <${Progress} done=${done} whole=${whole} />
    <${Readings} state=${state} />
    ${state.proving && html`<${Notice}>${t("refusal.proving_under_way")}<//>`}
    ${state.missing.length > 0 && html`
      <span class="muted">${t("post.waits_for")}: ${state.missing.map((code) => coded("permissive", code)).join(", ")}</span>
    `}
  `;
}

export const PostObstacles = ({ unit, state }) => html`
  <${Obstacles} unit=${unit} state=${state} />
  ${state.state === "not_ready" && !alarmsOf(unit).length && html`<${Notice} tone="warning">${t("post.not_ready")}<//>`}
`;

export const LoadControls = ({ unit, state }) => html`
  <${Buttons} unit=${unit} actions=${{
    pause: PUMPING.includes(state.state),
    resume: state.state === "paused" && !state.missing.length,
    reset: alarmsOf(unit).length > 0,
    stop: isAtWork(state),
  }} />
`;

function Preset({ unit, state }) {
  const [key, setKey] = useState("volume_l");
  const [text, setText] = useState(() => String(pages.find((page) => page.firstPresetL)?.firstPresetL ?? ""));
  const [ticket, setTicket] = useState({ order: "", vehicle: "" });
  const [send, reply] = useCommand(unit);
  const preset = parseNumber(text);
  const locked = !isFresh(unit) || isAtWork(state);
  const ready = canSend(unit) && state.state === "idle" && !state.missing.length && !state.proving && preset > 0;
  async function start(event) {
    event.preventDefault();
    const notes = { order: ticket.order.trim() || undefined, vehicle: ticket.vehicle.trim() || undefined };
    if (!ready || !(await send("dispense", { [key]: preset, ...notes }))) return;
    setText("");
    setTicket({ order: "", vehicle: "" });
  }
  return html`
    <form class="card preset" onSubmit=${start}>
      <div class="entry">
        <${NumberField} big name="preset" label=${t(`field.preset_${key}`)} onText=${setText} disabled=${locked}
          text=${isAtWork(state) ? "" : text}
          fault=${text.trim() && Number.isNaN(preset) && "fault.number"} />
        ${Object.entries(UNITS).map(([each, words]) => html`
          <button type="button" aria-pressed=${each === key} disabled=${locked} onClick=${() => setKey(each)}>${t(words)}</button>
        `)}
      </div>
      <${Refused} reply=${reply} />
      <${Keypad} onEdit=${setText} disabled=${locked} />
      <div class="fields">
        ${Object.keys(ticket).map((name) => html`
          <${Field} field=${{ name, type: "text" }} text=${ticket[name]} disabled=${locked}
            onText=${(typed) => setTicket((old) => ({ ...old, [name]: typed }))} />
        `)}
      </div>
      <button class="primary start" disabled=${!ready}>${t("action.dispense")}</button>
    </form>
  `;
}

function Post({ unit, state }) {
  const last = useQuery("search", { kind: "dispense", unit, limit: 1 }, store.newest.dispense)?.records?.[0];
  const load = isAtWork(state) || !last ? state : last;
  const { key, unit: measure, done, whole } = progressOf(load);
  const other = key === "volume_l" ? "mass_kg" : "volume_l";
  const heading = load === last ? html`${t("post.last")}: ${coded("value", last.outcome)} · <${RecordLink} seq=${last.seq} />` : t("post.loaded");
  return html`
    <div class="post ${mayOperate() ? "" : "watched"}">
      <${Card}>
        <div class="figures">
          <${Figure} big label=${heading} value=${done} decimals=${1} unit=${measure} />
          <${Figure} label=${t("post.preset")} value=${whole} unit=${measure} />
        </div>
        <${Progress} done=${done} whole=${whole} />
        <p class="muted ticket">${joined(state.product, load.order, load.vehicle)}</p>
        ${mayOperate() && html`<${LoadControls} unit=${unit} state=${state} />`}
        <${PostObstacles} unit=${unit} state=${state} />
        ${state.proving && html`<${Notice}>${t("refusal.proving_under_way")}<//>`}
        <${Readings} state=${state}>
          <${Figure} label=${t("post.density")} value=${state.density_kg_m3} decimals=${1} unit=${t("unit.kg_m3")} />
          <${Figure} label=${t(`post.${other}`)} value=${load[other]} decimals=${1} unit=${t(UNITS[other])} />
        <//>
        <${Trend} unit=${unit} signal="flow_m3_h" label=${t("post.trend")} height=${150} range=${(flows) => [0, Math.max(20, ...flows) * 1.15]} />
      <//>
      ${mayOperate() && html`<${Preset} unit=${unit} state=${state} />`}
    </div>
  `;
}

const quantities = (record) => `${number(record.volume_l, 1)} ${t("unit.l")}, ${number(record.mass_kg, 1)} ${t("unit.kg")}`;

export default {
  ...perUnit("post", "post", Post),
  styled: true,
  kinds: { post: { page: "post", Tile } },
  records: {
    dispense: { summary: (record) => joined(quantities(record), coded("value", record.outcome), record.order, record.vehicle) },
    unauthorised_flow: { summary: quantities },
  },
};
