"""The configuration of `moongt serve`."""

from pathlib import Path

from pydantic import Field, SecretStr, TypeAdapter, ValidationInfo, field_validator

from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.web.settings import WebSettings
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.settings import ConfigPath, Section, load_settings


class ConsumerSettings(Section):
    database: SecretStr = Field(default=SecretStr("moongt.db"), min_length=1, validate_default=True)
    """An SQLite file, by default `moongt.db`, or `postgresql://USER:PASSWORD@HOST:PORT/NAME`."""
    shared_subscription: bool = True
    """With PostgreSQL, split raw messages among consumers. Turn it off if the broker cannot."""
    home_assistant: bool = False
    """Publish Home Assistant discovery messages for each station."""
    broker: BrokerSettings = BrokerSettings()
    web: WebSettings = WebSettings()
    alerts: AlertSettings = AlertSettings()

    @field_validator("database")
    @classmethod
    def _file_beside_the_configuration(cls, value: SecretStr, info: ValidationInfo) -> SecretStr:
        location = value.get_secret_value()
        if "://" in location:
            return value
        path = TypeAdapter(ConfigPath).validate_python(location, context=info.context)
        return SecretStr(str(path))


def load_consumer_settings(path: Path | None) -> ConsumerSettings:
    return load_settings(ConsumerSettings, path, env_prefix="MOONGT_SERVE_")
