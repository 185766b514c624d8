// Russian and English. A dictionary maps a key to [Russian, English].
// A key that starts with ~ is a pattern for one of the station's English phrases, and maps to its Russian.
// There {1} is what its first group caught, and {*} is its last group, put into Russian in turn.
import { changed } from "./store.js";

const words = new Map();
const phrases = [];
let current = localStorage.getItem("naliv.lang") ?? (navigator.language.startsWith("en") ? "en" : "ru");
document.documentElement.lang = current;

export const lang = () => current;
const known = (key) => words.has(key);

export function setLang(next) {
  current = document.documentElement.lang = next;
  localStorage.setItem("naliv.lang", next);
  changed();
}

export function addWords(dictionary) {
  for (const [key, texts] of Object.entries(dictionary)) {
    if (key.startsWith("~")) phrases.push([new RegExp(`^(?:${key.slice(1)})$`), texts]);
    else words.set(key, texts);
  }
}

/** The text of a key, with each {name} filled in. A key that no dictionary has shows as itself. */
export function t(key, values = {}) {
  return (words.get(key)?.[current === "ru" ? 0 : 1] ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name] ?? "—");
}

/** The text of `prefix.code`; for a code that no dictionary has, the station's own words. */
export const coded = (prefix, code, otherwise = code) => (known(`${prefix}.${code}`) ? t(`${prefix}.${code}`) : otherwise);

/** One of the station's English phrases in the language of the page, or null if there is no pattern for it. */
export function phrase(english) {
  if (current === "en") return english;
  for (const [pattern, russian] of phrases) {
    const parts = pattern.exec(english);
    const rest = parts && russian.includes("{*}") ? phrase(parts.at(-1)) : "";
    if (parts && rest !== null) return russian.replace(/\{(\d|\*)\}/g, (_, index) => (index === "*" ? rest : partOfPhrase(parts[index])));
  }
  return null;
}

function partOfPhrase(part) {
  if (/^-?\d+\.\d+$/.test(part)) return part.replace(".", ",");
  return /^\d{4}-\d\d-\d\d$/.test(part) ? day(part) : coded("field", part, coded("value", part));
}

/** A half goes away from zero, as on the printed forms. toFixed alone rounds the binary value, and makes 2.67 of 2.675. */
function halfUp(value, decimals) {
  const [digits, exponent] = Math.abs(value).toExponential().split("e");
  return (Math.sign(value) * Math.round(Number(`${digits}e${Number(exponent) + decimals}`))) / 10 ** decimals;
}

/** Thousands are set off by a space in both languages, because a typed comma is always a decimal one. */
export function number(value, decimals = null, signed = false) {
  if (typeof value !== "number") return "—";
  const text = decimals === null ? String(halfUp(value, 6)) : halfUp(value, decimals).toFixed(decimals);
  const [whole, fraction] = text.replace("-", "").split(".");
  const sign = Number(text) < 0 ? "−" : signed && Number(text) > 0 ? "+" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0") + (fraction ? (current === "ru" ? "," : ".") + fraction : "");
}

/** NaN unless the whole text is one number. */
export function parseNumber(text) {
  const tidy = text.trim().replace("−", "-");
  const wellFormed = /^[-+]?(\d+|\d{1,3}(\s\d{3})+|(?=[.,]\d))([.,]\d*)?$/.test(tidy);
  return wellFormed ? Number(tidy.replace(/\s/g, "").replace(",", ".")) : NaN;
}

/** The parts that are there, on one line. */
export const joined = (...parts) => parts.filter(Boolean).join(" · ");

/** Dates and times are shown as the station wrote them, whatever the device's time zone. */
export const day = (iso) => (!iso ? "—" : current === "ru" ? iso.slice(0, 10).split("-").reverse().join(".") : iso.slice(0, 10));
export const moment = (iso) => (iso ? `${day(iso)} ${iso.slice(11, 19)}` : "—");
