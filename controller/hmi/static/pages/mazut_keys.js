// The keys of a consignment's job and rows, as fields, in the groups in which they become known.
import { numberFields, store, t, textFields, yesNoFields } from "../kit.js";

const choice = (name, ...options) => ({ name, type: "select", options });
const SECOND_READINGS = ["density_temp_after_c", "density_repeat_kg_m3", "density_repeat_temp_c"];

/** What a site does not change from one consignment to the next. */
export const STANDING = ["organisation", "operator_position", "rod", "density_method", "limits", "guide_tube", "rod_check", "instruments"];

/** `weighed` says that a bridge has given its scale's facts, which are then not the operator's to type. */
export function jobGroups({ method, job }, weighed) {
  const dip = method === "dip";
  const modes = !weighed ? ["static", "in-motion", "train"] : job.mode === "static" ? [] : ["in-motion", "train"];
  return {
    conditions: [
      ...numberFields("declared_density_kg_m3", "declared_density_temp_c", "air_c"),
      ...(dip ? [
        choice("rod", "steel", "aluminium"),
        choice("density_method", "laboratory", "portable"),
        ...numberFields("limits.level_mm", "limits.density_kg_m3", "limits.temperature_c", "limits.computer_pct", "operators"),
        { name: "rod_check.date", type: "date" },
        ...yesNoFields("guide_tube", "water_boundary_sharp"),
      ] : [
        ...numberFields("air_pressure_mmhg"),
        ...(modes.length ? [choice("mode", ...modes)] : []),
        ...(weighed ? [] : numberFields("scale_e_kg", "scale_class", "scale_max_t", "train_limit_pct")),
        ...yesNoFields("uncoupled"),
      ]),
      ...yesNoFields("cars_inspected", "thunderstorm", "sampled_at_third"),
      ...numberFields("sampler_hold_min", "temperature_delay_min"),
    ],
    laboratory: [
      ...numberFields(...(job.density_method === "portable" ? [] : ["density_kg_m3", "density_temp_c"]), "water_pct", "impurities_pct"),
      ...["water", "impurities"].flatMap((what) => ["reproducibility_pct", "repeatability_pct"].map((key) => ({
        name: `${what}_precision.${key}`,
        when: (typed) => parseFloat(typed[`${what}_pct`].replace(",", ".")) > 1,
      }))),
    ],
    test: [
      ...textFields("laboratory.name"),
      ...yesNoFields("laboratory.accredited", "laboratory.thermostat"),
      choice("laboratory.instrument", "hydrometer", "densitometer"),
      choice("laboratory.meniscus", "upper", "lower"),
      choice("laboratory.glass_c", [15, "15"], [20, "20"]),
      ...numberFields("laboratory.pressure_kpa", "laboratory.humidity_pct", "laboratory.air_c", "laboratory.air_drift_c", ...SECOND_READINGS),
    ],
    papers: [
      { ...choice("direction", "shipment", "receipt"), required: true },
      choice("grade", ["F5", t("mazut.f5")], ["F12", t("mazut.f12")], ["40", "40"], ["100", "100"]),
      ...yesNoFields("high_paraffin"),
      choice("purpose", "general", "export", "long-storage", "defence"),
      ...numberFields("waybill_total_t"),
      { name: "date", type: "date" },
      ...textFields("organisation", "consignor", "consignee", "passport_number", "operator", "operator_position", "computed_by"),
      { name: "source_tanks", type: "text", list: true },
    ],
  };
}

export const carTables = () => (store.registers.tables?.tables ?? []).filter((table) => table.vessel !== "tank" && !table.withdrawn_seq);

export function carFields({ method, job }) {
  const readings = (what) => numberFields(`${what}_mm`, `${what}_repeat_mm`, `${what}_opposite_mm`, `${what}_opposite_repeat_mm`);
  const ownSample = job.density_method === "portable" ? ["density_kg_m3"] : job.mode === "train" ? [] : ["density_kg_m3", "density_temp_c"];
  return [
    ...(method === "dip" ? [...readings("level"), ...readings("water")].map((field) => ({ ...field, label: t(`mazut.${field.name}`) })) : numberFields("empty_t", "loaded_t")),
    { name: "type", type: "text", label: t("mazut.type") },
    ...numberFields("temp_c"),
    ...textFields("seals", "waybill_seals", "waybill_number"),
    ...numberFields("waybill_t", "capacity_t"),
    ...yesNoFields("sampled"),
    ...numberFields(...ownSample),
  ];
}

export const instrumentFields = () => [
  { ...choice("kind", ["rod", t("mazut.rod")], "tape", "thermometer", "hydrometer", "densitometer", "other"), required: true },
  ...textFields("name", "serial"),
  { name: "certificate", type: "text", label: t("references.certificate") },
  { name: "valid_until", type: "date", required: true },
];
