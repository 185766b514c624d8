import json
from types import SimpleNamespace

from paho.mqtt.enums import MQTTErrorCode

from controller.mqtt.endpoint import Endpoint
from controller.mqtt.gateway import Gateway


def test_what_a_full_queue_turned_away_is_published_later(rig):
    rig.plant.set("posts.asn1.estop_healthy", False)
    rig.run(1)
    gateway = Gateway(rig.station, Endpoint("127.0.0.1", 1883), on_error=None)  # it is never started
    published, code = {}, MQTTErrorCode.MQTT_ERR_QUEUE_SIZE

    def publish(topic, payload, qos, retain=False):
        published[topic.removeprefix("naliv/single-post/")] = json.loads(payload)
        return SimpleNamespace(rc=code)

    gateway._client.publish, gateway._online = publish, True
    gateway._lanes.hearing = lambda: True
    gateway.pump()
    published.clear()
    code = MQTTErrorCode.MQTT_ERR_SUCCESS
    gateway.pump()
    assert published["alarms"]["alarms"][0]["code"] == published["records/alarm"]["code"] == "emergency_stop"
    assert "registers/references" in published
