"""What every table of the project file shares."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from reportgen.zones import canonical_zone


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def source(self, key: str) -> Literal["configured", "default"]:
        return "configured" if key in self.model_fields_set else "default"


def _beside_project_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Many = BeforeValidator(_one_or_many)
Text = Annotated[str, BeforeValidator(_text)]
FilePath = Annotated[Path, AfterValidator(_beside_project_file)]
Zone = Annotated[Text, AfterValidator(canonical_zone)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Percent = Annotated[float, Field(ge=0, lt=100)]
Height = Annotated[float, Field(gt=0, le=1000)]
