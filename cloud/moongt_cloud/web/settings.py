"""The `[web]` table of the consumer."""

from pydantic import Field, SecretStr, field_validator

from moongt_schemas.service.settings import Section

MIN_TOKEN_LENGTH = 16
MAX_TOKEN_LENGTH = 256


class WebSettings(Section):
    enabled: bool = True
    """Serve the pages, the JSON API and the metrics."""
    host: str = Field(default="127.0.0.1", min_length=1)
    """The address to listen on. Any but loopback needs a token."""
    port: int = Field(default=8080, ge=0, le=65535)
    """0 takes any free port."""
    token: SecretStr | None = None
    """What visitors must give: 16 characters or more. Better set in the environment."""

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is None:
            return None
        text = token.get_secret_value()
        visible = all("!" <= character <= "~" for character in text)
        if not visible or not MIN_TOKEN_LENGTH <= len(text) <= MAX_TOKEN_LENGTH:
            raise ValueError(
                f"needs {MIN_TOKEN_LENGTH} to {MAX_TOKEN_LENGTH} ASCII characters without spaces;"
                " make one with `openssl rand -hex 24`"
            )
        return token
