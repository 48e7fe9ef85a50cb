"""How to reach the broker: the `[broker]` table of the agent and of the consumer."""

from typing import Self

from pydantic import Field, SecretStr, model_validator

from moongt_schemas.service.settings import ConfigPath, Section
from moongt_schemas.topics import DEFAULT_ROOT, Topics

ROOT_PATTERN = r"^[\w.-]+(/[\w.-]+)*$"


class BrokerSettings(Section):
    host: str = Field(default="127.0.0.1", min_length=1)
    """Name or address of the MQTT broker."""
    port: int = Field(default=1883, ge=1, le=65535)
    """Usually 1883, or 8883 with TLS."""
    root: str = Field(default=DEFAULT_ROOT, pattern=ROOT_PATTERN)
    """The first levels of every topic."""
    username: str | None = None
    """The account on the broker."""
    password: SecretStr | None = None
    """Better given in the environment than in the file."""
    tls: bool = False
    """Encrypt, and verify the broker's certificate and name."""
    ca_file: ConfigPath | None = None
    """The authority that signed the broker's certificate. Default: the system's."""
    cert_file: ConfigPath | None = None
    """A client certificate, in place of a password."""
    key_file: ConfigPath | None = None
    """The key of the client certificate."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.tls and (self.ca_file or self.cert_file or self.key_file):
            raise ValueError("certificates are given but tls is off; set tls = true")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        if self.password and not self.username:
            raise ValueError("password needs username")
        return self

    @property
    def topics(self) -> Topics:
        return Topics(self.root)
