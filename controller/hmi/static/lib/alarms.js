// Alarms in words, and what stands in a unit's way.
import { html } from "./html.js";
import { alarmsOf } from "./store.js";
import { Notice, ofKind } from "./widgets.js";
import { coded, phrase, t } from "./words.js";

/** These show only while product moves, or only once. That one is no longer active does not prove its cause gone. */
const UNSEEN_AT_REST = ["tank_fault", "wrong_tank", "level_mismatch", "level_frozen", "level_jump", "level_stalled", "leak", "unexpected_rise",
  "no_flow", "low_flow", "excess_flow", "flow_unsteady", "valve_feedback", "pump_fault"];

export const alarmText = (alarm) => ofKind("alarm", alarm, alarm.message);
export const alarmAdvice = (alarm) => ofKind("advice", alarm, "");
export const alarmDetail = (alarm) => (alarm.detail ? (phrase(alarm.detail) ?? alarm.detail) : "");
export const needsAdvice = (alarm) => alarm.active || UNSEEN_AT_REST.includes(alarm.code);

/** A unit's alarms, and the permissives that its `state` has as missing, each with what to do about it. */
export function Obstacles({ unit, state: { missing = [], flow_m3_h: flow } = {} }) {
  const alarms = alarmsOf(unit);
  const dark = flow === null; // with no link, every permissive is missing for that one reason
  const advice = (alarm) => (needsAdvice(alarm) || missing.includes(alarm.code) ? alarmAdvice(alarm) : t("now_reset"));
  return html`
    ${alarms.map((alarm) => html`
      <${Notice} tone="alarm"><b>${alarmText(alarm)}</b> ${alarm.detail && `(${alarmDetail(alarm)})`}<div>${advice(alarm)}</div><//>
    `)}
    ${!dark && missing.filter((code) => !alarms.some((alarm) => alarm.code === code)).map((code) => html`
      <${Notice} tone="warning"><b>${coded("missing", code)}</b><div>${coded("advice", code, "")}</div><//>
    `)}
  `;
}
