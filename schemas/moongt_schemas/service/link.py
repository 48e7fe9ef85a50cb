"""The connection to the broker: MQTT 3.1.1, QoS 1, clean start.

Each connection has a new paho client. A reused one would replay its queue of old messages, stale
retained state among them, and would keep its first will.
"""

import logging
import random
import ssl
import threading
import time
import uuid
from collections.abc import Callable, Sequence

from paho.mqtt.client import Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from moongt_schemas.errors import InputError
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.read_ahead import ReadAheadClient

log = logging.getLogger(__name__)

KEEPALIVE_S = 30
HANDSHAKE_S = 15
CONFIRMATION_S = 5
FIRST_RETRY_S = 0.25
LAST_RETRY_S = 30
READS_IN_A_ROW = 100

Outgoing = tuple[str, str | bytes, bool]
"""A topic, a payload and whether the broker is to retain it."""

Will = tuple[str, str]
"""The topic and payload that the broker retains when the connection breaks."""


class Link:
    """Keeps a connection up from its own thread. The callbacks run there, so they only enqueue.

    `on_message` gets topic, payload and whether the broker had it retained. `on_connect` is called
    each time the subscriptions are confirmed.
    """

    def __init__(
        self,
        settings: BrokerSettings,
        client_id: str,
        subscriptions: Sequence[str],
        *,
        on_message: Callable[[str, bytes, bool], None],
        on_connect: Callable[[], None],
        will: Callable[[], Will | None] = lambda: None,
    ) -> None:
        _tls_context(settings)  # A bad certificate file is a mistake to report now, not to retry.
        self._settings = settings
        self._client_id = client_id
        self._subscriptions = subscriptions
        self._on_message = on_message
        self._on_connect = on_connect
        self._will = will
        self._session: _Session | None = None
        self._just_received = False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="mqtt", daemon=True)

    @property
    def connected(self) -> bool:
        return self._session is not None

    def start(self) -> None:
        self._thread.start()

    def publish(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        """Does not wait. Without a connection the message is dropped, never queued."""
        if session := self._session:
            session.client.publish(topic, payload, qos=1, retain=retain)

    def deliver(self, *messages: Outgoing) -> bool:
        """Publishes in order, and tells whether the broker has confirmed them all."""
        session = self._session
        if session is None:
            return False
        sent = [session.client.publish(topic, data, 1, retain) for topic, data, retain in messages]
        return all(self._confirmed(message, session) for message in sent)

    def close(self) -> None:
        """Says goodbye, so that the broker drops the will."""
        self._closing.set()
        if session := self._session:
            session.client.disconnect()
            self._thread.join(5)

    def _confirmed(self, sent: MQTTMessageInfo, session: "_Session") -> bool:
        deadline = time.monotonic() + CONFIRMATION_S
        while session is self._session and time.monotonic() < deadline:
            try:
                sent.wait_for_publish(0.1)
                if sent.is_published():
                    return True
            except (RuntimeError, ValueError):  # paho's words for no connection and no room.
                break
        return False

    def _keep_connected(self) -> None:
        retry_s, last_problem = FIRST_RETRY_S, ""
        while not self._closing.is_set():
            try:
                held_s = self._hold_one_connection()
                last_problem = ""
                # One that drops at once, as when two clients share an id, is no reason to hurry.
                if held_s > 2:
                    retry_s = FIRST_RETRY_S
            except InputError as error:
                if str(error) != last_problem:
                    log.warning("%s; trying again", error)
                last_problem = str(error)
            except Exception:
                log.exception("the connection to the broker failed")
            # Jitter keeps a fleet from returning all at once after the broker restarts.
            self._closing.wait(retry_s * random.uniform(0.5, 1))
            retry_s = min(retry_s * 1.5, LAST_RETRY_S)

    def _hold_one_connection(self) -> float:
        session = _Session(self._settings, self._client_id, self._will())
        session.client.on_message = self._receive
        try:
            session.open(self._subscriptions)
            opened = time.monotonic()
            self._session = session
            log.info("connected to %s", session.name)
            if self._closing.is_set():
                session.client.disconnect()
            self._on_connect()
            while session.client.loop(1) == MQTTErrorCode.MQTT_ERR_SUCCESS:
                self._read_on(session.client)
        finally:
            self._session = None
            session.drop()
        if not self._closing.is_set():
            log.warning("lost the connection to %s", session.name)
        return time.monotonic() - opened

    def _read_on(self, client: Client) -> None:
        """`loop` reads one packet for each select, and in a burst the selects cost the most."""
        for _ in range(READS_IN_A_ROW):
            if not self._just_received:
                return
            self._just_received = False
            client.loop_read()

    def _receive(self, _client: Client, _userdata: object, message: MQTTMessage) -> None:
        self._just_received = True
        try:
            self._on_message(message.topic, bytes(message.payload), message.retain)
        except Exception:
            log.exception("a message could not be taken in")


def probe(settings: BrokerSettings) -> None:
    """Connects once. Raises InputError, saying what to mend, if the broker does not accept us."""
    session = _Session(settings, f"moongt-probe-{uuid.uuid4().hex[:8]}", None)
    try:
        session.open(())
        session.client.disconnect()
        session.client.loop_write()
    finally:
        session.drop()


class _Session:
    """One connection, from the handshake to its end."""

    def __init__(self, settings: BrokerSettings, client_id: str, will: Will | None) -> None:
        self.name = f"the broker at {settings.host}:{settings.port}"
        self._settings = settings
        self._answers: list[Sequence[ReasonCode]] = []
        client = ReadAheadClient(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
        client.connect_timeout = HANDSHAKE_S
        client.max_inflight_messages = 0  # Senders keep their own windows.
        client.on_connect = lambda _client, _data, _flags, code, _: self._answers.append([code])
        client.on_subscribe = lambda _client, _data, _mid, codes, _: self._answers.append(codes)
        # With this callback set, only the thread that calls loop() writes to the socket.
        client.on_socket_register_write = lambda *_: None
        if settings.username:
            password = settings.password.get_secret_value() if settings.password else None
            client.username_pw_set(settings.username, password)
        if context := _tls_context(settings):
            client.tls_set_context(context)
        if will:
            client.will_set(*will, qos=1, retain=True)
        self.client = client

    def open(self, subscriptions: Sequence[str]) -> None:
        self._connect()
        (code,) = self._answer()
        if code.is_failure:
            raise InputError(
                f"{self.name} refused the connection ({code}); "
                "check broker.username and broker.password, or the client certificate"
            )
        if not subscriptions:
            return
        self.client.subscribe([(topic, 1) for topic in subscriptions])
        for topic, code in zip(subscriptions, self._answer(), strict=True):
            if code.is_failure:
                raise InputError(f"{self.name} refused a subscription to {topic}; check its ACL")

    def drop(self) -> None:
        if connection := self.client.socket():
            connection.close()

    def _connect(self) -> None:
        try:
            self.client.connect(self._settings.host, self._settings.port, KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise InputError(
                f"the certificate of {self.name} is not trusted ({error.verify_message}); "
                "check broker.ca_file, broker.host and the clock"
            ) from None
        except (ssl.SSLError, ConnectionResetError) as error:
            raise InputError(
                f"TLS with {self.name} failed ({error.strerror}); "
                "check broker.port, broker.tls and the client certificate"
            ) from None
        except (OSError, UnicodeError) as error:
            raise InputError(
                f"cannot reach {self.name} ({error}); check broker.host and broker.port"
            ) from None

    def _answer(self) -> Sequence[ReasonCode]:
        deadline = time.monotonic() + HANDSHAKE_S
        while not self._answers:
            ended = self.client.loop(1) != MQTTErrorCode.MQTT_ERR_SUCCESS
            if not self._answers and (ended or time.monotonic() > deadline):
                cure = "the client certificate" if self._settings.tls else "whether it needs tls"
                raise InputError(f"{self.name} gave no MQTT answer; check broker.port and {cure}")
        return self._answers.pop(0)


def _tls_context(settings: BrokerSettings) -> ssl.SSLContext | None:
    if not settings.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise InputError(
            f"broker.ca_file {settings.ca_file} is not a readable PEM certificate: {error.strerror}"
        ) from None
    if settings.cert_file:
        try:
            # With no password OpenSSL would ask for one on the terminal, and wait.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
        except OSError as error:
            raise InputError(
                f"broker.cert_file {settings.cert_file} and its key must be readable, matching "
                f"PEM files without a passphrase: {error.strerror}"
            ) from None
    return context
