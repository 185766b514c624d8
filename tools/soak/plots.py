"""From a seed to the text of a scenario."""

from dataclasses import dataclass

from tools.soak import faults
from tools.soak.draft import Draft, Fault

_AT_REST = '["idle", "not_ready"]'
_HELD = '["idle", "not_ready", "paused", "tripped"]'
_THREE_POSTS = {"asn1": ("diesel", "io1"), "asn2": ("diesel", "io1"), "asn3": ("gasoline", "io2")}  # pump, device
_TANKS = ("tank1", "tank2", "tank3")
_SMALL_TANK = "{inlet_covered_mm=100, max_fill_mm=1000, high_mm=1040, high_high_mm=1080, critical_mm=1160, "
_DURING_A_KILL = {
    "broker_restart": ("broker down\nwait 1", "broker up"),
    "link_down": ('set devices.io.link = "down"', 'set devices.io.link = "up"'),
}


@dataclass
class Plot:
    seed: int
    plant: str
    faults: list[str]
    text: str


def make_up(seed: int, kills: int = 0) -> Plot:
    """With `kills` it is for real processes."""
    draft = Draft(seed)
    plant = "processes" if kills else draft.chance.choices(list(_PLANTS), (50, 18, 11, 5, 16))[0]
    draft.say(f"title Fault campaign, seed {seed}: {plant}", f"seed {seed}")
    if kills:
        _processes(draft, kills)
    else:
        draft.say("only virtual", "coarse", "config station.replay_mb = 0")
        _PLANTS[plant](draft)
    draft.say("expect violations == []")
    return Plot(seed, plant, draft.faults, "\n".join(draft.lines) + "\n")


def _scan(draft: Draft) -> None:
    draft.config("station", scan_ms=draft.chance.choices((10, 20, 50), (1, 3, 12))[0])


def _counter_near_wrap(draft: Draft, part: str) -> None:
    if draft.chance.random() < 0.3:
        draft.faults.append("counter_wrap")
        draft.config(f"sim.{part}.meter", start=2**32 - draft.chance.randrange(1, 8000))


def _build_post(draft: Draft, post: str, pulses: bool) -> None:
    """Any plant in the range that the reference wiring must suit, with short loads."""
    part = f"sim.posts.{post}"
    draft.config(f"posts.{post}.dosing", min_preset_l=20, low_start_l=4, restart_l=2, slow_finish_s=1.5)
    draft.config(part, low_flow_m3_h=draft.between(8, 14), full_flow_m3_h=draft.between(50, 110))
    draft.config(f"{part}.low_valve", travel_s=draft.between(0.1, 0.6))
    draft.config(f"{part}.high_valve", travel_s=draft.between(0.4, 1.5))
    if pulses:
        _counter_near_wrap(draft, f"posts.{post}")


def _dispense(draft: Draft, post: str) -> str:
    return f"{post} dispense {draft.chance.choice(('volume_l', 'volume_l', 'mass_kg'))}={draft.chance.randint(70, 160)}"


def _meddling(draft: Draft, unit: str, start: str) -> list[str]:
    """What an operator, or a confused program, may send at any moment."""
    pause = f"try {unit} pause\nwait {draft.span_s() / 4:.2f}\ntry {unit} resume"
    commands = [f"try {unit} {action}" for action in ("stop", "pause", "resume", "reset", "acknowledge")]
    commands += [pause, f"try {unit} reset\ntry {unit} resume", f"try {start}", f"retain {start}", "again ?"]
    return draft.chance.choices([*commands, f"try {start}, expires=time(-90)"], k=draft.chance.choice((0, 1, 1, 2, 4)))


def _reactions(units: list[str]) -> list[str]:
    """What is done about a fault that is still there."""
    stop, resume = ("\n".join(f"try {unit} {action}" for unit in units) for action in ("stop", "resume"))
    return [stop, stop, f"try station reset\n{resume}"]


def _recover(draft: Draft, units: list[str], within_s: int) -> None:
    """With the faults gone, the work is resumed or stopped. Either way it must come to an end."""
    draft.say(f"wait {draft.between(0.1, 1.5)}", "try station reset")
    if draft.chance.random() < 0.6:
        draft.say(*(f"try {unit} resume" for unit in units))
        draft.say(*(f"until state.{unit}.state in {_HELD} within {within_s}" for unit in units))
    draft.say(*(f"try {unit} stop" for unit in units))
    draft.say(*(f"until state.{unit}.state in {_AT_REST} within {within_s}" for unit in units))


def _ready_again(draft: Draft, units: list[str]) -> None:
    """Every alarm must clear, and the last litres be counted."""
    draft.say("let began_s = now_s", "wait 1.2")
    ready = " and ".join(f'state.{unit}.state == "idle"' for unit in units)
    draft.say(f"while not ({ready}) and now_s < began_s + 20", "  try station reset", "  wait 0.6", "end")
    draft.say(f"expect {ready}")


def _post_faults(draft: Draft, post: str, pump: str, device: str, pulses: bool) -> list[Fault]:
    part = f"posts.{post}"
    own = faults.of_pipe(draft, part, pump, pulses) + faults.of_post(draft, part)
    return own + faults.of_device(draft, device) + faults.of_station(draft)


def _post(draft: Draft) -> None:
    _scan(draft)
    _build_post(draft, "asn1", pulses=True)
    draft.say("wait 0.3")
    for _ in range(2):
        if draft.chance.random() < 0.1:
            stale = draft.chance.choice(("retain {}", "try {}, expires=time(-90)"))
            draft.say(stale.format(_dispense(draft, "asn1")))
            draft.faults.append("command_stale")
        draft.say(f"try {_dispense(draft, 'asn1')}")
        chosen = draft.pick(_post_faults(draft, "asn1", "pump1", "io", pulses=True), 1, 2, 2, 3, 4)
        draft.spell(11, chosen, _meddling(draft, "asn1", _dispense(draft, "asn1")), _reactions(["asn1"]))
        _recover(draft, ["asn1"], 60)
        _ready_again(draft, ["asn1"])


def _shared_pump(draft: Draft) -> None:
    draft.say("station three-posts")
    _scan(draft)
    posts, pool, commands = list(_THREE_POSTS), [], []
    for post, (pump, device) in _THREE_POSTS.items():
        _build_post(draft, post, pulses=post != "asn3")
        pool += _post_faults(draft, post, pump, device, pulses=post != "asn3")
        commands += _meddling(draft, post, _dispense(draft, post))
    draft.say("wait 0.3")
    for post in draft.chance.sample(posts, 3):
        draft.say(f"try {_dispense(draft, post)}", f"wait {draft.between(0.02, 1)}")
    draft.spell(10, draft.pick(pool + faults.of_device(draft, "coriolis"), 2, 3, 4, 5), commands, _reactions(posts))
    _recover(draft, posts, 60)
    _ready_again(draft, posts)


def _bridge_faults(draft: Draft, speed_km_h: float, moving: bool) -> list[Fault]:
    own = faults.of_bridge(draft, "weighbridges.bridge1", speed_km_h, moving)
    return 3 * own + faults.of_device(draft, draft.chance.choice(("indicator", "track"))) + faults.of_station(draft)


def _train(draft: Draft) -> None:
    part, chance, speed_km_h = "weighbridges.bridge1", draft.chance, draft.between(6, 9.5)
    draft.say("station weighbridge", "config station.scan_ms = 20")
    draft.config(f"{part}.wheels", length_m=chance.choice((4.2, 12.5, 12.5)), end_s=2)
    draft.config(f"sim.{part}", consist=chance.randrange(1000), cars=chance.randint(2, 3), speed_km_h=speed_km_h)
    draft.config(f"sim.{part}", direction=chance.choice(("a-to-b", "b-to-a")), eight_axle_share=0.1)
    draft.config(f"sim.{part}", locomotive=chance.choice(("head", "tail", "none")))
    draft.say(
        'until state.bridge1.state == "idle" within 10', f"try bridge1 expect cars=plant.{part}.numbers", "wait 1"
    )
    draft.say(f'set {part}.train = "{chance.choice(("empty", "loaded"))}"', "wait 0.1")
    commands = chance.choices(["try bridge1 stop", "try bridge1 zero", "try bridge1 weigh"], k=chance.choice((0, 0, 1)))
    draft.spell(20, draft.pick(_bridge_faults(draft, speed_km_h, moving=True), 1, 1, 2, 3), commands)
    draft.say(f"until not plant.{part}.on_track", 'until state.bridge1.state not in ["passing", "stopped"]', "wait 1.1")


def _standing_car(draft: Draft) -> None:
    part, chance = "weighbridges.bridge1", draft.chance
    draft.say("station weighbridge", "config station.scan_ms = 20")
    draft.config(part, mode="static", **{"static.stable_s": 1})
    draft.config(f"sim.{part}", consist=chance.randrange(1000))
    draft.say('until state.bridge1.state == "idle" within 10', "try bridge1 zero", "wait 3")
    draft.say(f'set {part}.car = "{chance.choice(("empty", "loaded"))}"', "wait 7")
    chosen = draft.pick(_bridge_faults(draft, 6, moving=False), 1, 2, 3)
    draft.spell(13, chosen, ["try bridge1 weigh"] * 8 + ["try bridge1 zero"])
    draft.say("wait 2", "try bridge1 weigh", "wait 1.1")


def _tanks(draft: Draft) -> None:
    """Small tanks near the brim, which full flow would spill in half a minute. The plant has one fault."""
    chance = draft.chance
    draft.say("station tank-farm", "config pumps.pump1.restart_delay_s = 0")
    _scan(draft)
    draft.config("lines.line1.filling", max_flow_m3_h=100, slow_start_s=2, slow_finish_s=5, no_flow_s=5)
    for tank in _TANKS:
        draft.config(f"tanks.{tank}", table='"all"', levels=f"{_SMALL_TANK}litres_per_mm=3.1416}}")
        draft.config(f"tanks.{tank}", **{"inlet.travel_timeout_s": 2.5, "watch.settle_s": 8})
        draft.config(f"sim.tanks.{tank}", set_level_mm=chance.randint(915, 960), **{"inlet.travel_s": 1})
    _counter_near_wrap(draft, "lines.line1")
    filled = chance.sample(_TANKS, chance.choice((1, 2)))
    pool = faults.of_tank(draft, f"tanks.{chance.choice([*filled, *filled, *_TANKS[:1]])}")
    chosen = draft.pick(2 * pool + faults.of_pipe(draft, "lines.line1", "pump1", pulses=True), 1)
    if chance.random() < 0.1:  # only the high-high switch can catch this one
        draft.config(f"sim.tanks.{filled[0]}", set_level_mm=1030, gauge_offset_mm=-draft.between(150, 400))
        draft.faults.append("gauge_reads_low")
        chosen = []
    table = 'columns=["level_mm", "volume_dm3"], rows=[[0, 0], [580, 1822.1], [1160, 3644.2]], error_limit_pct=0.2'
    draft.say("user metrologist", f'send station approve_table name="all", valid_until=day(900), {table}')
    start = "line1 fill tanks=" + str([{"tank": tank, "level_mm": chance.randint(985, 1000)} for tank in filled])
    draft.say("user operator", f"until {' and '.join(f'state.{tank}.level_mm' for tank in filled)}", f"try {start}")
    chosen += draft.pick(faults.of_device(draft, "io") + faults.of_station(draft), 0, 0, 1, 2)
    draft.spell(16 * len(filled), chosen, _meddling(draft, "line1", start), _reactions(["line1"]))
    _recover(draft, ["line1"], 200)
    draft.say("wait 2.5")


def _processes(draft: Draft, kills: int) -> None:
    """Each load is killed at some moment of its life. A device restarts in a load of its own, which is in doubt."""
    chance, rest = draft.chance, f"until state.asn1.state in {_AT_REST} within 60"
    draft.say("only wire", "config station.scan_ms = 20")
    _build_post(draft, "asn1", pulses=True)
    while kills:
        draft.say("try station reset", f"try {_dispense(draft, 'asn1')}", f"wait {draft.between(0, 11)}")
        what = chance.choices(("kill", "kill_twice", *_DURING_A_KILL, "device_restart"), (5, 2, 1, 1, 1))[0]
        if what == "device_restart":
            draft.say("set devices.io.restart = true", "wait 1", "try asn1 stop", "wait 1", rest)
            draft.faults.append(what)
            continue
        begin, end = _DURING_A_KILL.get(what, ("", ""))
        count = min(kills, 1 + (what == "kill_twice"))
        draft.faults += ["kill"] * count + [what] * bool(begin)
        kills -= count
        draft.say(begin)
        for _ in range(count):
            draft.say(f"crash {draft.between(0, 1)}", f"wait {draft.between(0, 1.2)}")
        draft.say(end, "again", "wait 0.5", rest)
    draft.say("wait 1.5")


_PLANTS = {"post": _post, "shared_pump": _shared_pump, "train": _train, "standing_car": _standing_car, "tanks": _tanks}
