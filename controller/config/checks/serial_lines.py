"""The checks of serial lines: who may share one, and whether it is fast enough."""

from collections.abc import Iterator

from controller.config.device import MODBUS_RTU, MODBUS_TCP
from controller.config.model import StationConfig
from controller.config.wiring import Coil, Register, point_of, signals_of
from hal.modbus import timing
from hal.modbus.codec import HOLDING, plan_blocks

MOST_SCATTER_L = 0.15
"""What a slow line may add to a cut-off. A dose is meant to be within 0.2 L, and the valve needs the rest."""

_FASTER = "raise the baud rate, set max_gap, or move devices to another line"


def sharers(config: StationConfig) -> dict[str, list[str]]:
    """The devices on each line or TCP port."""
    lines: dict[str, list[str]] = {}
    for name, device in config.devices.items():
        lines.setdefault(device.line(), []).append(name)
    return lines


def rounds_ms(config: StationConfig) -> dict[str, float]:
    """How long one reading of each RTU device takes. Between any two of its requests, each other device has one."""
    rounds: dict[str, float] = {}
    for names in sharers(config).values():
        exchanges = {name: _exchanges_ms(config, name) for name in names if config.devices[name].protocol == MODBUS_RTU}
        one_each_ms = sum(sum(times) / len(times) for times in exchanges.values() if times)
        rounds |= {name: len(times) * one_each_ms for name, times in exchanges.items()}
    return rounds


def faults(config: StationConfig) -> Iterator[str]:
    for line, names in sharers(config).items():
        first, ids = config.devices[names[0]], dict[int, str]()
        for name in names:
            device, twin = config.devices[name], ids.setdefault(config.devices[name].device_id, name)
            if name != names[0] and (device.is_indicator() or device.protocol != first.protocol):
                yield f"devices.{name}: {line} is taken by devices.{names[0]}; only Modbus of one kind can share it"
            elif twin != name:
                place = "serial" if device.serial else "host, port"
                yield f"devices.{name}: the same {place} and device_id as devices.{twin}"
            elif device.protocol != MODBUS_TCP and device.framing() != first.framing():
                yield f"devices.{name}: it is {device.framing()}, on the line of devices.{names[0]}, {first.framing()}"
    for name, round_ms in rounds_ms(config).items():
        if config.devices[name].stale_ms < 2 * round_ms:
            cause = f"its line needs {round_ms:.0f} ms to read it, so its inputs get {2 * round_ms:.0f} ms old"
            yield f"devices.{name}.stale_ms: {cause}; raise this, or {_FASTER}"


def warnings(config: StationConfig) -> Iterator[str]:
    rounds, lines, scan_ms = rounds_ms(config), sharers(config), config.station.scan_ms
    for name, round_ms in rounds.items():
        device = config.devices[name]
        if round_ms > scan_ms:
            cause = f"at {device.baud} baud it is read about every {round_ms:.0f} ms, not in each {scan_ms} ms scan"
            yield f"devices.{name}: {cause}, and a trip can be that much later"
        waits_ms = [config.devices[other].timeout_ms for other in lines[device.line()] if other != name]
        if waits_ms and device.stale_ms < (least_ms := 2 * round_ms + 2 * max(waits_ms)):
            cause = f"under {least_ms:.0f}, it can go stale when another device on its line dies"
            yield f"devices.{name}.stale_ms: {cause}; raise it, or lower the others' timeout_ms"
    for name, post in config.posts.items():
        meter_ms = rounds.get(post.meter.registers()[0].device, 0.0)
        if meter_ms > max(post.meter.update_ms, 2 * scan_ms):
            yield f"posts.{name}.meter.update_ms: its count comes only every {meter_ms:.0f} ms; set at least that"
        late_ms = max(meter_ms, rounds.get(post.low_valve.open.device, 0.0))
        scatter_l, least_l = post.dosing.low_flow_m3_h * late_ms / 3600, post.dosing.min_preset_l
        if scatter_l > MOST_SCATTER_L:
            cause = f"a {late_ms:.0f} ms line scatters its cut-off by up to {scatter_l:.2f} L"
            yield f"posts.{name}: {cause}, {scatter_l / least_l:.2%} of the least preset; {_FASTER}"


def _exchanges_ms(config: StationConfig, name: str) -> list[float]:
    device = config.devices[name]
    signals = [signal for _, signal in signals_of(config) if signal.device == name]
    words = [signal.status for signal in signals if isinstance(signal, Register)] + [device.uptime]
    points = [signal.point() for signal in signals if not isinstance(signal, Coil)]
    blocks = plan_blocks(points + [point_of(word) for word in words if word], device.max_gap)
    if device.watchdog:
        blocks.append((HOLDING, device.watchdog.address, 1))
    coils = plan_blocks([signal.point() for signal in signals if isinstance(signal, Coil)], 0)
    reads_ms = [timing.read_ms(table, count, device.byte_ms()) for table, _, count in blocks]
    return reads_ms + [timing.write_ms(count, device.byte_ms()) for _, _, count in coils]
