"""The loading post: one load at a time, from command to raw readings."""

from typing import Any

from controller.core.alarms import ACTIVE, Alarms
from controller.core.flow.stray import Stray
from controller.core.flow.tally import Coefficient, Totaliser
from controller.core.machine import Machine
from controller.core.post import load as outcomes
from controller.core.post import states
from controller.core.post.dose import Dose
from controller.core.post.faults import ALARMS, PASSING, WARNINGS, Faults
from controller.core.post.learning import Learned
from controller.core.post.load import Load
from controller.core.post.ports import PostPorts
from controller.core.post.settings import Dosing, Limits
from controller.core.unit import Refusal
from controller.core.veto import Guard

COMMIT_TIMEOUT_MS = 5000
"""A load that the journal has not taken by then is ended: it must not start when nobody expects it any more."""

_NOT_WORTH_OPENING_L = 0.1


class Post:
    """A `Unit`."""

    def __init__(
        self, name: str, ports: PostPorts, dosing: Dosing, limits: Limits, scan_ms: int, events: list[dict[str, Any]]
    ) -> None:
        self.name = name
        self.ports = ports
        self.meter = ports.meter
        self.sources = ports.sources()
        self.alarms = Alarms(name, events)
        self.machine = Machine(states.TRANSITIONS, states.NOT_READY)
        self.learned = Learned(
            dosing.cut_off_lag_s, dosing.slow_down_lag_s, dosing.low_flow_m3_h / 3.6, dosing.full_flow_m3_h / 3.6
        )
        self.load: Load | None = None
        self.loaded = Totaliser()
        self.stray = Stray(name, self.meter, limits.idle_flow_l, events)
        valves = [ports.low_valve.output, ports.high_valve.output]
        permissives = list(ports.permissives.values())
        self._guard = Guard(valves, ports.emergency_stop, permissives, self.sources, ports.pump.port.output)
        self.guards = [self._guard]
        ports.pump.guards.append(self._guard)
        self._dosing = dosing
        self._limits = limits
        self._scan_ms = scan_ms
        self._events = events
        self._faults = Faults(name, ports, limits)
        self._dose: Dose | None = None
        self._held: list[str] = []  # the alarms that block until a reset clears them
        self._recovering = False  # from a restart until the meter has been read again
        self._patient = False  # an interrupted load waits for its meter for as long as that takes
        self._closing_down = False
        self._left_open = False  # at a shutdown its meter could not be read, so the next start records the load

    # The scan

    def step(self, now_ms: int) -> None:
        self._measure(now_ms)
        found = self._detect(now_ms)
        self.alarms.observe(found)
        if found:
            self._react(found, now_ms)
        if self.load:
            self._advance(self.load, now_ms)
        if not self.load:
            self._wait(now_ms)
        self._ask(now_ms)

    def _measure(self, now_ms: int) -> None:
        meter = self.meter
        counts = meter.read(now_ms)
        if self.load:
            if counts:
                meter.book(self.load.tally, counts)
            if meter.faults:
                self.load.tally.uncertain = True
        elif counts:
            self.stray.book(counts, now_ms)
        if self._recovering:
            if not (self.load or "unauthorised_flow" in self.alarms.states):
                meter.faults = {}  # a module that was switched off along with the controller is no fault
            self._recovering = not meter.trackers[0].current()

    def _detect(self, now_ms: int) -> dict[str, str]:
        state, load = self.machine.state, self.load
        found = self._faults.detect(state, self.machine.entered_ms, now_ms)
        if self.stray.tally and self.stray.alarming():
            found["unauthorised_flow"] = ""
        if not load:
            return found
        # With the valves shut, a vehicle may be unhooked. An overfill matters for as long as the load is open.
        running = state in states.PUMPING or state == states.COMMITTING
        for code, permissive in self.ports.permissives.items():
            if permissive.value != 1 and permissive.denies(now_ms):
                if running or code in self._held or (code == "overfill" and state != states.ENDING):
                    found[code] = ""
        if running and self.ports.pump.failed(now_ms):
            found["pump_fault"] = self.ports.pump.name
        if state != states.FULL_FLOW and not load.overran and -load.remaining_l(self.meter) > self._limits.overrun_l:
            load.overran = True
            found["overrun"] = ""
        return found

    def _react(self, found: dict[str, str], now_ms: int) -> None:
        load = self.load
        for code in sorted(found):
            if load and code not in load.alarms:
                load.alarms.append(code)
            if code in WARNINGS:
                continue
            if code not in self._held and (load or code not in PASSING):
                self._held.append(code)
            if load and self.machine.allows("trip"):
                load.outcome = outcomes.TRIPPED
                self.machine.fire("trip", now_ms)
        if load and "overfill" in found and not self._dosing.resume_after_overfill:
            self._end(now_ms)

    def _advance(self, load: Load, now_ms: int) -> None:
        machine = self.machine
        state = machine.state
        waited_ms = now_ms - machine.entered_ms
        if state in states.FLOWING and self._dose:
            self._flow(load, self._dose, now_ms)
        elif state == states.STARTING:
            self._start(load, now_ms)
        elif state in (states.SETTLING, states.ENDING):
            self._settle(load, waited_ms, now_ms)
        elif state == states.COMMITTING:
            if waited_ms > COMMIT_TIMEOUT_MS:
                load.outcome = outcomes.INTERRUPTED
                self._end(now_ms)
        elif 0 < self._dosing.hold_timeout_s * 1000 <= waited_ms:
            self._end(now_ms)

    def _start(self, load: Load, now_ms: int) -> None:
        waited_ms = now_ms - self.machine.entered_ms
        if not self._still(now_ms) and waited_ms < self._dosing.end_timeout_s * 1000:
            return
        if load.remaining_l(self.meter) <= _NOT_WORTH_OPENING_L:
            self._cut_off(load, now_ms)
        elif self.ports.pump.up_to_speed(now_ms):
            self._dose = Dose(self.meter, self.learned, self._dosing, self._scan_ms, now_ms)
            self.machine.fire("pump_ready", now_ms)

    def _flow(self, load: Load, dose: Dose, now_ms: int) -> None:
        machine = self.machine
        remaining_l = load.remaining_l(self.meter)
        if machine.state == states.FULL_FLOW:
            if not dose.should_slow_down(remaining_l, now_ms):
                return
            machine.fire("slow_down", now_ms)
        if dose.should_cut_off(remaining_l, now_ms):
            self._cut_off(load, now_ms)
        elif machine.state == states.LOW_START and self._low_start_done(load, dose):
            if dose.should_open_up(remaining_l):
                machine.fire("open_up", now_ms)

    def _low_start_done(self, load: Load, dose: Dose) -> bool:
        low_start_l = self._dosing.low_start_l
        passed_l = load.tally.counts * self.meter.litres_per_count
        return passed_l >= low_start_l and dose.run_l() >= min(low_start_l, self._dosing.restart_l)

    def _cut_off(self, load: Load, now_ms: int) -> None:
        load.outcome = outcomes.COMPLETED
        self.machine.fire("cut_off", now_ms)

    def _still(self, now_ms: int) -> bool:
        """The meter is being read and has stopped, and no valve is still on its way."""
        quiet = now_ms - self.meter.moved_ms >= self._dosing.quiet_s * 1000
        counted = self._faults.online and self.meter.current(now_ms)
        return quiet and counted and (self._guard.cannot_close or self._faults.valves_shut(now_ms))

    def _settle(self, load: Load, waited_ms: int, now_ms: int) -> None:
        if self._patient and not self._faults.online:
            self.machine.entered_ms = now_ms
        elif waited_ms >= self._dosing.quiet_s * 1000 and self._still(now_ms):
            if self._dose and load.outcome == outcomes.COMPLETED and not load.alarms:
                self._dose.teach()
            self._finish(load, now_ms)
        elif waited_ms >= self._dosing.end_timeout_s * 1000:
            if not self._faults.online or not self.meter.current(now_ms):
                if self._closing_down:
                    self._left_open = True
                    return
                load.tally.uncertain = True
            self._finish(load, now_ms)

    def _finish(self, load: Load, now_ms: int) -> None:
        self.meter.book(load.tally, 0)
        self.loaded = self.loaded.plus(load.tally)
        self._events.append({"kind": "dispense", "unit": self.name, "load": load.dump(), "total": self.loaded.dump()})
        self.load = self._dose = None
        self._patient = False
        self.machine.fire("settled", now_ms)

    def _end(self, now_ms: int) -> None:
        if self.machine.allows("end"):
            self.machine.fire("end", now_ms)

    def _wait(self, now_ms: int) -> None:
        if self.stray.tally:
            self.stray.step(now_ms)
        event = "block" if self._obstacle() else "ready"
        if self.machine.allows(event):
            self.machine.fire(event, now_ms)

    def _ask(self, now_ms: int) -> None:
        state = self.machine.state
        self.ports.low_valve.output.asked = state in states.FLOWING
        self.ports.high_valve.output.asked = state == states.FULL_FLOW
        # The pump runs until the valve has shut, so that the overrun is the same whether or not it is shared.
        closing = state == states.SETTLING and self._dose is not None and not self._faults.valves_shut(now_ms)
        self._guard.demands_pump = closing or state in states.PUMPING
        self._guard.cannot_close = "cannot_close" in self.alarms.states

    # What stands in the way

    def _obstacle(self) -> tuple[str, str] | None:
        """A reason code and a message, if the post itself is not fit to flow."""
        if not self._faults.online or self._recovering or self.meter.trackers[0].position is None:
            return "link_lost", "A device is not answering"
        for code, state in self.alarms.states.items():
            if code in self._held or (state in ACTIVE and code not in WARNINGS):
                advice = "remove the cause, then reset" if state in ACTIVE else "reset it"
                return "alarm", f"{ALARMS[code]} ({code}): {advice}"
        if self.meter.product.temperature_c is None or self.meter.product.density_kg_m3 is None:
            return "bad_input", "There is no good temperature or density reading"
        if self.ports.pump.locked_out():
            return "pump_stopped", ALARMS["pump_stopped"]
        return None

    def missing(self, now_ms: int) -> list[str]:
        """The permissives that are not proved, each by the code of its alarm."""
        missing = [] if self.ports.emergency_stop.proves(now_ms) else ["emergency_stop"]
        return missing + [code for code, each in self.ports.permissives.items() if not each.proves(now_ms)]

    def check_may_flow(self, now_ms: int) -> None:
        missing = self.missing(now_ms)
        if not all(source.fresh(now_ms) for source in self.sources):
            raise Refusal("link_lost", "A device is not answering")
        if missing:
            raise Refusal("permissive_missing", "; ".join(f"{ALARMS[code]} ({code})" for code in missing))
        obstacle = self._obstacle()
        if obstacle:
            raise Refusal(*obstacle)

    # Commands

    def command(self, command: dict[str, Any], now_ms: int) -> None:
        action = command["action"]
        if action == "dispense":
            self._dispense(command, now_ms)
        elif action == "acknowledge":
            self.alarms.acknowledge(command["user"])
        elif action == "reset":
            self._reset(command["user"], now_ms)
        elif action == "set_coefficients":
            self.meter.coefficients = {name: Coefficient(*each) for name, each in command["coefficients"].items()}
        elif action == "shutdown":
            self._shut_down(now_ms)
        elif self.load:
            self._direct(self.load, command, now_ms)
        elif action in ("pause", "resume"):
            raise Refusal("no_load", "No load is under way")
        if not self.load:
            self._wait(now_ms)
        self._ask(now_ms)

    def _dispense(self, command: dict[str, Any], now_ms: int) -> None:
        if self.load:
            raise Refusal("busy", "A load is under way")
        self.check_may_flow(now_ms)
        self._wait(now_ms)
        self.stray.close()
        self.meter.level_channels()
        self.load = Load(command["quantity"], command["preset"], command["ticket"], self.meter.new_tally())
        self.machine.fire("dispense", now_ms)

    def _direct(self, load: Load, command: dict[str, Any], now_ms: int) -> None:
        action, machine = command["action"], self.machine
        if action == "stop":
            self._patient = False
            self._end(now_ms)
        elif action == "pause":
            if machine.allows("pause"):  # in any other state the valves are already shut
                machine.fire("pause", now_ms)
        elif action == "resume":
            self._resume(load, now_ms)
        elif command["ticket"] == load.ticket:  # "committed" or "withdraw": the journal's word on this load
            load.committed = action == "committed"
            if action == "withdraw" and (load.tally.counts or not machine.allows(action)):
                self._end(now_ms)
            elif machine.allows(action):
                machine.fire(action, now_ms)
                self.load = load if load.committed else None

    def _resume(self, load: Load, now_ms: int) -> None:
        if self.machine.state == states.TRIPPED:
            raise Refusal("tripped", "The load has tripped: remove the cause and reset, then resume")
        if not self.machine.allows("resume"):
            raise Refusal("not_paused", "The load is not paused")
        if not load.committed:
            raise Refusal("busy", "The load is not in the journal yet")
        self.check_may_flow(now_ms)
        load.outcome = outcomes.STOPPED
        self._dose = None
        self.machine.fire("resume", now_ms)

    def _reset(self, user: str, now_ms: int) -> None:
        self.alarms.reset(user)
        self._held = [code for code in self._held if code in self.alarms.states]
        if not self._held and self.machine.allows("reset"):
            self.machine.fire("reset", now_ms)

    def _shut_down(self, now_ms: int) -> None:
        self.stray.close()
        self._closing_down, self._patient = True, False
        if self.load and self.machine.state not in (states.SETTLING, states.ENDING):
            self.load.outcome = outcomes.INTERRUPTED
            self._end(now_ms)

    # Across a restart

    def busy(self) -> bool:
        return self.load is not None and not self._left_open

    def snapshot(self) -> dict[str, Any]:
        return {
            "meter": self.meter.snapshot(),
            "load": self.load.dump() if self.load else None,
            "loaded": self.loaded.dump(),
            "stray": self.stray.snapshot(),
            "learned": self.learned.snapshot(),
            "alarms": self.alarms.snapshot(),
            "held": self._held[:],
        }

    def restore(self, saved: dict[str, Any], now_ms: int) -> None:
        same_meter = self.meter.restore(saved["meter"], now_ms)
        self.loaded = Totaliser(*saved["loaded"])
        self.stray.restore(saved["stray"])
        self.learned.restore(saved["learned"])
        self.alarms.restore(saved["alarms"])
        self._held = saved["held"][:]
        self._recovering = True
        if saved["load"]:
            self.load = Load.load(saved["load"])
            self.load.outcome = outcomes.INTERRUPTED
            self.load.tally.uncertain = self.load.tally.uncertain or not same_meter
            self._patient = True
            self._end(now_ms)
        self._ask(now_ms)
