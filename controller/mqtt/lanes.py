"""The connections on which commands arrive.

A broker keeps one queue for each connection, and drops what does not fit. On a shared connection one user's flood
would hold up another's stop, or push it out. So at an outside broker each user who may stop a unit has a connection.
"""

import threading
import time
from collections.abc import Callable

import structlog
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from controller.agents.agent import OPERATORS
from controller.mqtt.endpoint import KEEPALIVE_S, Endpoint
from controller.mqtt.inbox import Inbox
from controller.mqtt.topics import Topics
from controller.station.station import Station

MAX_OWN_LANES = 64
"""Users beyond these share the common lane."""

_EVERYONE = "+"
_MOST_SHARE = 0.25  # of the interpreter, for a lane that reads a flood
_SPELL_S = 0.001  # of work between two rests

log = structlog.get_logger()


class Lane:
    """One connection with one subscription, in a thread of its own. It connects at once, and again if it is lost."""

    def __init__(
        self, endpoint: Endpoint, topic: str, take: Callable[[MQTTMessage], None], on_open: Callable[[], None]
    ) -> None:
        self.open = False
        self._topic = topic
        self._take = take
        self._rested_s = 0.0, 0.0  # when it last did: by its thread's own work, and by the clock
        self._on_open = on_open
        self._client = client = endpoint.client()
        client.on_connect, client.on_subscribe, client.on_disconnect = self._connected, self._subscribed, self._lost
        client.on_message = self._message
        client.connect_async(endpoint.host, endpoint.port, KEEPALIVE_S)
        client.loop_start()

    def close(self) -> None:
        """It delivers nothing more. Its thread may be in the middle of connecting, so that is left to end by itself."""
        client = self._client
        client.on_message = None
        client.disconnect()
        threading.Thread(target=client.loop_stop, daemon=True).start()

    def _connected(self, client: Client, userdata: object, flags: object, code: ReasonCode, properties: object) -> None:
        if not code.is_failure:
            client.subscribe(self._topic, qos=1)

    def _subscribed(self, client: Client, userdata: object, mid: int, codes: list[ReasonCode], _: object) -> None:
        self.open = not codes[0].is_failure
        if not self.open:
            log.error("the broker does not let the controller read commands", topic=self._topic)
        self._on_open()

    def _message(self, client: Client, userdata: object, message: MQTTMessage) -> None:
        self._take(message)
        worked_s = time.thread_time() - self._rested_s[0]
        if worked_s >= _SPELL_S:
            time.sleep(max(0.0, self._rested_s[1] + worked_s / _MOST_SHARE - time.monotonic()))
            self._rested_s = time.thread_time(), time.monotonic()

    def _lost(self, *_: object) -> None:
        self.open = False


class Lanes:
    """The common lane hears everyone. It serves those whose own lane is not open, and brings what was retained."""

    def __init__(
        self, station: Station, inbox: Inbox, on_open: Callable[[], None], on_error: Callable[[BaseException], None]
    ) -> None:
        config = station.config
        stoppers = [name for name, user in config.users.items() if user.role in OPERATORS]
        # The embedded broker holds a flood back by itself.
        self._users = stoppers[:MAX_OWN_LANES] if config.mqtt.broker == "outside" else []
        self._topics = Topics(config.station.name)
        self._inbox = inbox
        self._on_open = on_open
        self._on_error = on_error
        self._lanes: dict[str, Lane] = {}

    def renew(self, endpoint: Endpoint) -> None:
        """Call it with each new connection to the broker: the old lanes may be dead, and not know it yet."""
        self.close()
        for user in (_EVERYONE, *self._users):
            take = self._from_common if user == _EVERYONE else self._from_own
            self._lanes[user] = Lane(endpoint, self._topics.command(user), take, self._on_open)

    def shut(self) -> int:
        """How many are not open."""
        return sum(not lane.open for lane in self._lanes.copy().values())

    def close(self) -> None:
        lanes, self._lanes = self._lanes, {}
        for lane in lanes.values():
            lane.close()

    def _from_own(self, message: MQTTMessage) -> None:
        self._take(message, lambda user: not message.retain)

    def _from_common(self, message: MQTTMessage) -> None:
        self._take(message, lambda user: message.retain or not ((own := self._lanes.get(user)) and own.open))

    def _take(self, message: MQTTMessage, serves: Callable[[str], bool]) -> None:
        try:
            parent, _, user = message.topic.rpartition("/")
            if f"{parent}/" == self._topics.command("") and serves(user):
                self._inbox.put(user, bytes(message.payload), message.retain)
        except BaseException as error:
            self._on_error(error)
