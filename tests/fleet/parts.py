"""A fleet on loopback: real Mosquitto at the centre and at each station, and links that can be cut."""

import queue
import select
import socket
import ssl
import threading
from contextlib import closing, suppress

from controller.mqtt.endpoint import Endpoint
from controller.mqtt.gateway import Gateway
from tests.deploy.station import start_mosquitto
from tests.programs import HOST, PATIENCE_S, Mosquitto, free_port, require
from tools.deploy.bridge import bridge_config
from tools.deploy.centre import write_centre
from tools.simulation.rig import Rig
from tools.templates import template


class Relay:
    """Carries TCP to a port on loopback. While `cut`, it drops every connection."""

    def __init__(self, to_port):
        self.cut, self.port = False, free_port()
        self._to_port, self._closing, self._peers = to_port, False, {}
        self._listener = socket.create_server((HOST, self.port))
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        for each in [self._listener, *self._peers]:
            each.close()

    def _run(self):
        while not self._closing:
            for each in select.select([self._listener, *self._peers], [], [], 0.05)[0]:
                if each is self._listener:
                    self._accept()
                elif each in self._peers and (self.cut or not self._carry(each)):
                    self._drop(each)

    def _accept(self):
        near = self._listener.accept()[0]
        try:
            far = socket.create_connection((HOST, self._to_port))
        except OSError:
            near.close()
        else:
            self._peers |= {near: far, far: near}

    def _carry(self, source):
        with suppress(OSError):
            data = source.recv(65536)
            self._peers[source].sendall(data)
            return data

    def _drop(self, one):
        other = self._peers.pop(one)
        del self._peers[other]
        one.close()
        other.close()


class Listener:
    """A plain MQTT client that keeps every message, as (topic, payload, QoS, retained)."""

    def __init__(self, endpoint, *topics):
        self.messages = []
        answers = queue.Queue()
        self.client = client = endpoint.client()
        client.on_connect = lambda *_: client.subscribe([(topic, 1) for topic in topics])
        client.on_subscribe = lambda *_: answers.put(True)
        client.on_message = lambda _, __, each: self.messages.append((each.topic, each.payload, each.qos, each.retain))
        client.connect(endpoint.host, endpoint.port)
        client.loop_start()
        answers.get(timeout=PATIENCE_S)

    def publish(self, topic, payload, retain=False):
        self.client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(PATIENCE_S)

    def payloads(self, topic):
        return [payload for name, payload, *_ in list(self.messages) if name == topic]

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()


class Centre:
    """The central broker, on the files that naliv writes."""

    def __init__(self, stack, folder, stations, acl=None):
        require("openssl")
        self.stack, self.port, self.ca_file = stack, free_port(), folder / "broker.crt"
        self.passwords, _ = write_centre(folder, HOST, self.port, HOST, stations, ["fleet", "erp"])
        if acl:
            (folder / "acl").write_text(acl)
        start_mosquitto(stack, folder)

    def endpoint(self, login):
        tls = ssl.create_default_context(cafile=self.ca_file)
        return Endpoint(HOST, self.port, login, self.passwords[login], tls)

    def listen(self, login, *topics):
        return self.stack.enter_context(closing(Listener(self.endpoint(login), *topics)))


class Site:
    """A station's Mosquitto, bridged through a relay, and its controller on a virtual clock with a real gateway."""

    def __init__(self, stack, centre, name, data):
        self.name, self.data = name, data
        self.link = stack.enter_context(closing(Relay(centre.port)))
        bridge = bridge_config(name, HOST, centre.passwords[name], centre.ca_file, self.link.port)
        acl = f"user naliv\ntopic readwrite naliv/{name}/#\n\nuser spy\ntopic read #\n"
        self.broker = stack.enter_context(Mosquitto({"naliv": "word", "spy": "word"}, acl, [bridge]))
        self._lock = threading.Lock()
        self._rig = None
        self.start()
        stack.callback(self.stop)

    def start(self):
        settings = [f"station.name={self.name}", "users.fleet.role=viewer", "station.replay_mb=0"]
        self._rig = rig = Rig(template("single-post"), self.data, settings)
        rig.run(1)
        self._gateway = Gateway(rig.station, Endpoint(HOST, self.broker.port, "naliv", "word"), print)
        publish_reply = rig.station.desk.on_reply
        rig.station.send_replies_to(lambda user, reply: (rig.replies.append(reply), publish_reply(user, reply)))
        self._gateway.start()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._pump, daemon=True)
        self._thread.start()

    def stop(self):
        if self._rig:
            self._stopping.set()
            self._thread.join()
            self._gateway.close(0)
            self._rig.close()
            self._rig = None

    def load(self, order):
        with self._lock:
            return self._rig.dispense("asn1", volume_l=100, order=f"{order}-{self.name}", id=order)

    def records(self):
        return self._rig.records()

    def _pump(self):
        while not self._stopping.wait(0.05):
            with self._lock:
                while self._gateway.inbox.serve():
                    pass
                self._rig.station.clerk.tick()
                self._gateway.pump()
