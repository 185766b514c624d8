// A plot that fills the width of its place.
import { html, useEffect, useRef } from "./html.js";
import { trend } from "./store.js";
import { lang, number, t } from "./words.js";

const STYLES = {
  line: { stroke: "#27415c", width: 2, points: { show: false } },
  marked: { stroke: "#27415c", width: 2, points: { show: true, size: 9, fill: "#27415c" } },
  points: { stroke: "#27415c", paths: () => null, points: { show: true, size: 12, fill: "#27415c" } },
  dots: { stroke: "#27415c", paths: () => null, points: { show: true, size: 5, fill: "#27415c" } },
  hollow: { stroke: "#5b646c", paths: () => null, points: { show: true, size: 12, width: 2, fill: "#f4f5f6" } },
  alarm: { stroke: "#b3150f", paths: () => null, points: { show: true, size: 18, width: 6, fill: "#fff" } },
  limit: { stroke: "#3b4249", width: 1.5, dash: [8, 5], points: { show: false } },
};

/**
 * `x` is a rising list. A series is { values, style, label }, with a style of STYLES; a null value is a gap.
 * `xRange` and `yRange` are [least, most]. `xText` writes a tick; with `whole`, ticks are whole numbers.
 */
export function Plot({ x, series, xLabel, yLabel, xRange, yRange, xText = number, whole, height = 220 }) {
  const place = useRef();
  const plot = useRef();
  const latest = useRef();
  latest.current = { xRange, yRange, xText };
  const data = [x, ...series.map(({ values }) => values)];
  useEffect(() => {
    const axis = { font: "13px system-ui, sans-serif", stroke: "#3b4249", grid: { stroke: "#d9dcdf", width: 1 } };
    const scale = (key) => ({
      time: false,
      range: (_, least, most) => latest.current[key] ?? (least === null ? [0, 1] : uPlot.rangeNum(least, most, 0.1, true)),
    });
    const steps = whole && { incrs: [1, 2, 5, 10, 20, 30, 60, 100, 200, 500, 1000] };
    const size = () => ({ width: place.current?.clientWidth || 300, height });
    plot.current = new uPlot(
      {
        ...size(),
        legend: { show: false },
        cursor: { show: false },
        scales: { x: scale("xRange"), y: scale("yRange") },
        axes: [
          { ...axis, ...steps, size: 30, space: 80, values: (_, ticks) => ticks.map((tick) => latest.current.xText(tick)) },
          { ...axis, size: 62, values: (_, ticks) => ticks.map((tick) => number(tick)) },
        ],
        series: [{}, ...series.map(({ style = "line" }) => STYLES[style])],
      },
      data,
      place.current,
    );
    const observer = new ResizeObserver(() => requestAnimationFrame(() => plot.current?.setSize(size())));
    observer.observe(place.current);
    return () => {
      observer.disconnect();
      plot.current.destroy();
      plot.current = null;
    };
  }, [lang(), height, series.map(({ style }) => style).join()]);
  useEffect(() => void plot.current?.setData(data), [JSON.stringify([data, xRange, yRange])]);
  return html`
    <figure class="plot">
      <figcaption>
        <span class="label">${yLabel}</span>
        ${series.map(({ label, style = "line" }) => label && html`<span class="key ${style}">${label}</span>`)}
      </figcaption>
      <div ref=${place} role="img" aria-label=${yLabel}></div>
      ${xLabel && html`<span class="label">${xLabel}</span>`}
    </figure>
  `;
}

export const inSeconds = (tick) => `${number(tick)} ${t("unit.s")}`;

/** The last minutes of the number `signal` in a unit's state. `range(values)` gives the plot's [least, most]. */
export function Trend({ unit, signal, label, height, range }) {
  const [seconds, values] = trend(unit, signal);
  return html`
    <${Plot} x=${seconds} series=${[{ values }]} yLabel=${label} height=${height} whole xText=${inSeconds}
      xRange=${[Math.min(-60, seconds[0] ?? 0), 0]} yRange=${range(values.filter((value) => value !== null))} />
  `;
}
