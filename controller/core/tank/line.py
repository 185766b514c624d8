"""A filling line: one fill at a time, from command to raw readings."""

from typing import Any

from controller.core.alarms import Alarms
from controller.core.flow.stray import Stray
from controller.core.machine import Machine
from controller.core.tank import fill as outcomes
from controller.core.tank import intake, states
from controller.core.tank.faults import ALARMS, WARNINGS, Faults
from controller.core.tank.fill import Fill, Leg
from controller.core.tank.gauge import SAMPLE_MS
from controller.core.tank.ports import LinePorts
from controller.core.tank.sequence import Sequence
from controller.core.tank.settings import Filling
from controller.core.tank.tank import distinct
from controller.core.tank.throttle import FULL, SHUT, SLOW
from controller.core.unit import Refusal
from controller.core.veto import Guard

_COMMIT_TIMEOUT_MS = 5000
_QUIET_MS = 1000  # without a count
_SHUTDOWN_MS = 3000  # the longest that a shutdown waits for the flow to end
_SETTLE_GRACE_MS = 30_000  # a tank that has not settled this long after it should have is read as it is


class Line:
    """A `Unit`. Only an inlet's guard demands the pump, so the veto runs it only into a tank that may be filled."""

    def __init__(self, name: str, ports: LinePorts, filling: Filling, events: list[dict[str, Any]]) -> None:
        self.name = name
        self.ports = ports
        self.alarms = Alarms(name, events)
        self.machine = Machine(states.TRANSITIONS, states.NOT_READY)
        self.fill: Fill | None = None
        self.sequence: Sequence | None = None
        tanks, estop, pump = ports.tanks.values(), ports.emergency_stop, ports.pump.port.output
        self.sources = distinct(ports.sources + [source for tank in tanks for source in tank.sources])
        self._guard = Guard(ports.throttle.outputs, estop, [], ports.sources, pump)
        self._inlet_guards = [
            (
                tank,
                Guard([tank.inlet.output], estop, [tank.high_high_dry], distinct(ports.sources + tank.sources), pump),
            )
            for tank in tanks
        ]
        self.guards = [self._guard] + [guard for _, guard in self._inlet_guards]
        ports.pump.guards += self.guards
        self._filling = filling
        self._events = events
        self._faults = Faults(name, ports, filling)
        self._stray = Stray(name, ports.meter, filling.idle_flow_l, events)
        self._found: dict[str, str] = {}
        self._held: list[str] = []  # the alarms that block until a reset clears them
        self._due_ms = 0
        self._recovering = False  # from a restart until the meter has been read again
        self._patient = False  # an interrupted fill waits for its devices for as long as that takes
        self._closing_down = False
        self._left_open = False  # at a shutdown its meter could not be read, so the next start records the fill

    # The scan

    def step(self, now_ms: int) -> None:
        sampling = now_ms >= self._due_ms
        if sampling:
            self._due_ms = now_ms - now_ms % SAMPLE_MS + SAMPLE_MS
        elif not self.fill and (self.ports.emergency_stop.value or "emergency_stop" in self._found):
            return
        mismatch = self._measure(sampling, now_ms)
        self._found = found = self._faults.detect(self.machine.state, self.sequence, now_ms)
        if mismatch:
            found["level_mismatch"] = mismatch
        if self._stray.alarming():
            found["unauthorised_flow"] = ""
        self.alarms.observe(found)
        self._react(found, now_ms)
        if self.fill:
            self._advance(self.fill, now_ms)
        self._ask(now_ms)

    def _measure(self, sampling: bool, now_ms: int) -> str | None:
        """Book the new counts, and say whether the levels disagree with them."""
        meter, fill, sequence = self.ports.meter, self.fill, self.sequence
        counts = meter.read(now_ms)
        if self._recovering:
            meter.faults = meter.faults if fill else {}
            self._recovering = not meter.trackers[0].current()
        if not fill:
            if counts:
                self._stray.book(counts, now_ms)
            self._stray.step(now_ms)
            return None
        if counts:
            meter.book(fill.tally, counts)
        fill.tally.uncertain = fill.tally.uncertain or bool(meter.faults)
        if not sequence:
            return None
        legs, litres = intake.receiving(fill, now_ms), counts * meter.litres_per_count
        intake.distribute(legs, litres, meter.flow_l_s, now_ms)
        sequence.balance.add(litres)
        if sampling and self.machine.state in states.PUMPING:
            return sequence.balance.check(legs, meter.flow_l_s)
        return None

    def _react(self, found: dict[str, str], now_ms: int) -> None:
        fill = self.fill
        for code in sorted(found):
            if fill and code not in fill.alarms:
                fill.alarms.append(code)
            if code in WARNINGS:
                continue
            if code not in self._held and (fill or code != "link_lost"):
                self._held.append(code)
            if fill and self.machine.allows("trip"):
                fill.outcome = outcomes.TRIPPED
                self.machine.fire("trip", now_ms)

    def _advance(self, fill: Fill, now_ms: int) -> None:
        state, waited_ms = self.machine.state, now_ms - self.machine.entered_ms
        for leg in fill.legs:
            if leg.tank.reserved:
                intake.note_alarms(leg, now_ms)
                if not leg.pending() and leg.tank.settled(now_ms) and state in states.RUNNING and self.sequence:
                    self.sequence.balance.forget(leg)
                    intake.take_closing(leg, now_ms)
        if state in states.RUNNING and self.sequence:
            before = self.open_legs()
            self.sequence.step(now_ms)
            if self.open_legs() != before:  # have the opening reading saved before that tank takes anything
                self._events.append({"kind": "fill_progress", "unit": self.name})
        elif state in (states.SETTLING, states.ENDING):
            self._settle(fill, waited_ms, now_ms)
        elif state == states.COMMITTING:
            if waited_ms > _COMMIT_TIMEOUT_MS:
                self._end(outcomes.INTERRUPTED, now_ms)
        elif 0 < self._filling.hold_timeout_s * 1000 <= waited_ms:
            self._end(None, now_ms)

    def _settle(self, fill: Fill, waited_ms: int, now_ms: int) -> None:
        meter, tanks = self.ports.meter, [leg.tank for leg in fill.legs if leg.tank.reserved]
        counted = self.ports.online(now_ms) and meter.current(now_ms)
        if self._patient and not (self.ports.online(now_ms) and all(tank.online(now_ms) for tank in tanks)):
            self.machine.entered_ms = now_ms
            return
        still = counted and min(waited_ms, now_ms - meter.moved_ms) >= _QUIET_MS
        if self._closing_down:
            self._left_open = waited_ms >= _SHUTDOWN_MS and not counted
            done = still or (waited_ms >= _SHUTDOWN_MS and counted)
        else:
            due_ms = max([0.0] + [tank.settings.settle_s * 1000 + tank.inlet.travel_timeout_ms for tank in tanks])
            done = waited_ms >= due_ms + _SETTLE_GRACE_MS or (
                still and all(tank.settled(now_ms) and tank.gauge.level_mm() is not None for tank in tanks)
            )
        if done:
            fill.tally.uncertain = fill.tally.uncertain or not still
            self._finish(fill, now_ms)

    def _finish(self, fill: Fill, now_ms: int) -> None:
        for leg in fill.legs:
            if leg.pending():
                leg.close(fill.outcome if leg.facts["opening"] else "not_started")
            if leg.tank.reserved:
                intake.take_closing(leg, now_ms)
        self.ports.meter.book(fill.tally, 0)
        self._events.append({"kind": "fill", "unit": self.name, "fill": fill.dump()})
        self.fill = self.sequence = None
        self._patient = False
        self.machine.fire("settled", now_ms)

    def _end(self, outcome: str | None, now_ms: int) -> None:
        if self.fill and self.machine.allows("end"):
            self.fill.outcome = outcome or self.fill.outcome
            self.machine.fire("end", now_ms)

    def _ask(self, now_ms: int) -> None:
        if not self.fill:
            event = "block" if self.obstacle(now_ms) else "ready"
            if self.machine.allows(event):
                self.machine.fire(event, now_ms)
        state = self.machine.state
        sequence = self.sequence if state in states.RUNNING else None
        asked = [leg.tank for leg in self.open_legs() if leg]
        through = False
        for tank, guard in self._inlet_guards:
            tank.inlet.output.asked = tank in asked
            is_open = tank in asked and tank.inlet.proved_open(now_ms)
            guard.demands_pump = is_open and state in states.PUMPING
            through = through or is_open
            if not tank.reserved or tank.inlet.is_shut.value:
                tank.inflow_l_s = 0.0
        stage, flow_l_s = SHUT, None
        if sequence and through and (state != states.OPENING or sequence.others_shut(sequence.leg, now_ms)):
            stage = FULL if state == states.FULL_FLOW else SLOW
            if self.ports.pump.port.output.on and now_ms - sequence.stage_ms >= self._filling.slow_down_s * 1000:
                flow_l_s = self.ports.meter.flow_l_s
        self.ports.throttle.ask(stage, flow_l_s, now_ms)
        self._guard.cannot_close = "cannot_close" in self.alarms.states

    def open_legs(self) -> tuple[Leg | None, Leg | None]:
        """The one being filled, and the one that is opening beside it."""
        sequence = self.sequence
        return (sequence.leg, sequence.successor) if sequence and self.machine.state in states.RUNNING else (None, None)

    # What stands in the way

    def obstacle(self, now_ms: int) -> tuple[str, str] | None:
        """A reason code and a message, if the line itself is not fit to flow."""
        if not self.ports.online(now_ms) or self._recovering or self.ports.meter.trackers[0].position is None:
            return "link_lost", ALARMS["link_lost"]
        if not self.ports.emergency_stop.proves(now_ms):
            return "permissive_missing", f"{ALARMS['emergency_stop']} (emergency_stop)"
        for code in self._held:
            return "alarm", f"{ALARMS[code]} ({code}): {'remove the cause, then ' if code in self._found else ''}reset"
        return ("pump_stopped", ALARMS["pump_stopped"]) if self.ports.pump.locked_out() else None

    def check_may_start(self, now_ms: int) -> None:
        obstacle = ("busy", "A fill is under way") if self.fill else self.obstacle(now_ms)
        if obstacle:
            raise Refusal(*obstacle)

    # Commands

    def command(self, command: dict[str, Any], now_ms: int) -> None:
        action = command["action"]
        if action == "fill":
            self._start(command, now_ms)
        elif action in ("acknowledge", "reset"):
            self._answer_alarms(command, now_ms)
        elif action == "shutdown":
            self._stray.close()
            self._closing_down, self._patient = True, False
            self._end(None if self.machine.state == states.SETTLING else outcomes.INTERRUPTED, now_ms)
        elif self.fill:
            self._direct(self.fill, command, now_ms)
        elif action in ("pause", "resume"):
            raise Refusal("no_fill", "No fill is under way")
        self._ask(now_ms)

    def _start(self, command: dict[str, Any], now_ms: int) -> None:
        self.check_may_start(now_ms)
        self._ask(now_ms)
        self._stray.close()
        self.ports.meter.level_channels()
        legs = [Leg.from_plan(self.ports.tanks[plan["tank"]], plan) for plan in command["legs"]]
        self.fill = Fill(command["ticket"], legs, self.ports.meter.new_tally())
        self.machine.fire("fill", now_ms)

    def _direct(self, fill: Fill, command: dict[str, Any], now_ms: int) -> None:
        action, machine = command["action"], self.machine
        if action == "stop":
            self._patient = False
            self._end(None, now_ms)
        elif action == "pause":
            if machine.allows("pause"):
                machine.fire("pause", now_ms)
        elif action == "resume":
            self._check_may_resume(fill, now_ms)
            fill.outcome = outcomes.STOPPED
            self._run("resume", fill, now_ms)
        elif command["ticket"] == fill.ticket:  # "committed" or "withdraw": the journal's word on this fill
            fill.committed = action == "committed"
            if fill.committed:
                self._run(action, fill, now_ms)
            elif fill.tally.counts or not machine.allows(action):
                self._end(None, now_ms)
            else:
                self.fill = None
                machine.fire(action, now_ms)

    def _run(self, event: str, fill: Fill, now_ms: int) -> None:
        if self.machine.allows(event):
            self.sequence = Sequence(fill, self.machine, self.ports, self._filling)
            self.machine.fire(event, now_ms)

    def _check_may_resume(self, fill: Fill, now_ms: int) -> None:
        if self.machine.state == states.TRIPPED:
            raise Refusal("tripped", "The fill has tripped: remove the cause and reset, then resume")
        if not self.machine.allows("resume"):
            raise Refusal("not_paused", "The fill is not paused")
        obstacle = self.obstacle(now_ms) if fill.committed else ("busy", "The fill is not in the journal yet")
        if obstacle:
            raise Refusal(*obstacle)

    def _answer_alarms(self, command: dict[str, Any], now_ms: int) -> None:
        """A line's tanks go with it, so that one reset is enough."""
        for tank in self.ports.tanks.values():
            tank.command(command, now_ms)
        (self.alarms.reset if command["action"] == "reset" else self.alarms.acknowledge)(command["user"])
        self._held = [code for code in self._held if code in self.alarms.states]
        if not self._held and self.machine.allows("reset"):
            self.machine.fire("reset", now_ms)

    # Across a restart

    def busy(self) -> bool:
        return self.fill is not None and not self._left_open

    def snapshot(self) -> dict[str, Any]:
        return {
            "meter": self.ports.meter.snapshot(),
            "fill": self.fill.dump() if self.fill else None,
            "stray": self._stray.snapshot(),
            "alarms": self.alarms.snapshot(),
            "held": self._held[:],
        }

    def restore(self, saved: dict[str, Any], now_ms: int) -> None:
        same_meter = self.ports.meter.restore(saved["meter"], now_ms)
        self._stray.restore(saved["stray"])
        self.alarms.restore(saved["alarms"])
        self._held = saved["held"][:]
        self._recovering = True
        if saved["fill"]:
            self.fill = Fill.load(saved["fill"], self.ports.tanks, now_ms)
            self.fill.tally.uncertain = self.fill.tally.uncertain or not same_meter
            self._patient = True
            self._end(outcomes.INTERRUPTED, now_ms)
        self._ask(now_ms)
