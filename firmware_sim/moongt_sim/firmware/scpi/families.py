"""How the analyser families differ.

Headers, keywords, presets and trace formats follow the makers' manuals and public drivers. Ranges
and noise floors are typical of one model in each family. None was checked on a real instrument.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Family:
    identity: str
    headers: Mapping[str, str]
    """For each setting or action, its form. A family without one rejects it."""
    words: dict[str, dict[str, str]]
    """For each keyword setting, its forms and what they mean. The first is the preset."""
    top_hz: float
    points: int
    floor_dbm_hz: float
    """With no attenuation and no preamplifier."""
    top_rbw_hz: float = 3e6
    rbw_mantissas: tuple[float, ...] = (1, 3)
    rbw_rounds_down: bool = False
    attenuation_step_db: float = 1
    top_attenuation_db: float = 70
    number_format: str = "%+.9E"
    integer_format: str = "%d"
    no_error: str = '0,"No error"'
    trace_arguments: tuple[str, ...] = ("TRACE1",)
    ascii_trace: str = "{values}"
    ascii_separator: str = ","
    overload_bits: int = 0
    video_filter_before_detector: bool = False
    """Then a VBW under the RBW averages decibels even with the RMS detector."""
    initiates_while_continuous: bool = True
    presets: Mapping[str, float] = field(default_factory=dict)


_COMMON = {
    "centre": "[:SENSe]:FREQuency:CENTer",
    "span": "[:SENSe]:FREQuency:SPAN",
    "rbw": "[:SENSe]:BANDwidth|BWIDth[:RESolution]",
    "rbw_auto": "[:SENSe]:BANDwidth|BWIDth[:RESolution]:AUTO",
    "vbw": "[:SENSe]:BANDwidth|BWIDth:VIDeo",
    "vbw_auto": "[:SENSe]:BANDwidth|BWIDth:VIDeo:AUTO",
    "sweep_time": "[:SENSe]:SWEep:TIME",
    "sweep_time_auto": "[:SENSe]:SWEep:TIME:AUTO",
    "points": "[:SENSe]:SWEep:POINts",
    "continuous": ":INITiate:CONTinuous",
    "initiate": ":INITiate[:IMMediate]",
    "abort": ":ABORt",
    "trigger": ":TRIGger[:SEQuence]:SOURce",
    "attenuation": "[:SENSe]:POWer[:RF]:ATTenuation",
    "attenuation_auto": "[:SENSe]:POWer[:RF]:ATTenuation:AUTO",
    "preamp": "[:SENSe]:POWer[:RF]:GAIN[:STATe]",
    "reference": ":DISPlay:WINDow#:TRACe:Y[:SCALe]:RLEVel",
    "division": ":DISPlay:WINDow#:TRACe:Y[:SCALe]:PDIVision",
    "detector": "[:SENSe]:DETector[:FUNCtion]",
    "average_type": "[:SENSe]:AVERage:TYPE",
    "count": "[:SENSe]:AVERage:COUNt",
    "trace_mode": ":TRACe#:MODE",
    "format": ":FORMat[:TRACe][:DATA]",
    "byte_order": ":FORMat:BORDer",
    "unit": ":UNIT:POWer",
    "trace": ":TRACe[:DATA]",
    "marker": ":CALCulate:MARKer#:Y",
    "marker_on": ":CALCulate:MARKer#:STATe",
    "operation": ":STATus:OPERation:CONDition",
    "error": ":SYSTem:ERRor[:NEXT]",
}
_PEAKS = {"POSitive": "peak", "NEGative": "dip", "SAMPle": "sample"}
_HOLDS = {"WRITe": "write", "MAXHold": "max", "MINHold": "min"}
_FORMATS = {"ASCii[,8]": "ascii", "REAL,32": "f4", "REAL,64": "f8", "INTeger,32": "i4"}
_COMMON_WORDS = {
    "detector": {"NORMal": "peak", **_PEAKS, "AVERage": "average"},
    "trace_mode": {**_HOLDS, "VIEW": "view"},
    "format": {"ASCii": "ascii", "REAL,32": "f4"},
    "byte_order": {"NORMal": ">", "SWAPped": "<"},
    "trigger": {"IMMediate": "free", "VIDeo": "waiting", "EXTernal": "waiting"},
    "unit": {"DBM": "dbm", "DBMV": "dbmv", "DBUV": "dbuv", "W": "watt"},
}


def _headers(*without: str, **changed: str) -> dict[str, str]:
    return {name: form for name, form in (_COMMON | changed).items() if name not in without}


_XSERIES = Family(
    identity="Keysight Technologies,N9020B,MY00000001,A.25.05",
    headers=_headers(
        detector="[:SENSe]:DETector[:TRACe|FUNCtion#]",
        detector_auto="[:SENSe]:DETector:TRACe#:AUTO",
        average_type_auto="[:SENSe]:AVERage:TYPE:AUTO",
        averaging="[:SENSe]:AVERage[:STATe]",
        trace_mode=":TRACe#:TYPE",
        overload=":STATus:QUEStionable:INTegrity:CONDition",
        instrument=":INSTrument[:SELect]",
    ),
    words=_COMMON_WORDS
    | {
        "average_type": {"LOG": "log", "RMS": "power", "SCALar": "voltage", "LINear": "voltage"},
        "trace_mode": {**_HOLDS, "AVERage": "average"},
        "format": _FORMATS,
        "instrument": {"SA": "spectrum"},
    },
    top_hz=26.5e9,
    points=1001,
    floor_dbm_hz=-151,
    top_rbw_hz=8e6,
    rbw_mantissas=(1, 1.2, 1.5, 1.8, 2, 2.4, 3, 4, 5, 6, 8),
    attenuation_step_db=2,
    integer_format="%+d",
    no_error='+0,"No error"',
    overload_bits=1 << 4,
)
_PSA = replace(
    _XSERIES,
    identity="Agilent Technologies, E4440A, MY00000001, A.11.21",
    headers=_headers(
        averaging="[:SENSe]:AVERage[:STATe]",
        detector_auto="[:SENSe]:DETector:AUTO",
        average_type_auto="[:SENSe]:AVERage:TYPE:AUTO",
        instrument=":INSTrument[:SELect]",
    ),
    words=_XSERIES.words | {"trace_mode": _COMMON_WORDS["trace_mode"]},
    points=601,
    number_format="%+.16E",
    overload_bits=0,
)
_ESA = replace(
    _PSA,
    identity="Hewlett-Packard, E4407B, US00000001, A.14.01",
    words=_PSA.words
    | {
        "detector": {**_PEAKS, "AVERage": "average"},
        "average_type": {"VIDeo": "log", "RMS": "power", "LINear": "power"},
    },
    points=401,
    floor_dbm_hz=-146,
    top_rbw_hz=5e6,
    rbw_mantissas=(1, 3),
    attenuation_step_db=5,
    number_format="%+.8E",
)
_FIELDFOX = Family(
    identity="Keysight Technologies,N9936B,MY00000001,A.12.15",
    headers=_headers(
        "marker_on",
        "sweep_time_auto",
        "operation",
        "trigger",
        detector="[:SENSe]:DETector:FUNCtion",
        trace_mode=":TRACe#:TYPE",
        trace=":TRACe#:DATA",
        unit="[:SENSe]:AMPLitude:UNIT",
        instrument=":INSTrument[:SELect]",
    ),
    words=_COMMON_WORDS
    | {
        "detector": {"AUTO": "peak", **_COMMON_WORDS["detector"]},
        "average_type": {"AUTO": "log", "LOG": "log", "POWer": "power", "VOLTage": "voltage"},
        "trace_mode": {"CLRW": "write", "MAXH": "max", "MINH": "min", "AVG": "average"},
        "format": {"ASCii[,0]": "ascii", "REAL,32": "f4", "REAL,64": "f8"},
        "byte_order": {"NORMal": "<", "SWAPped": ">"},
        "instrument": {"CAT": "cable", "NA": "network", "SA": "spectrum"},
    },
    top_hz=14e9,
    points=401,
    floor_dbm_hz=-145,
    top_rbw_hz=5e6,
    rbw_mantissas=(1, 1.5, 2, 3, 5, 7.5),
    attenuation_step_db=5,
    top_attenuation_db=40,
    no_error='+0,"No error"',
    trace_arguments=("",),
)
_ROHDE_SCHWARZ = Family(
    identity="Rohde&Schwarz,FSW-26,1312.8000K26/100001,4.80",
    headers=_headers(
        "division",
        detector="[:SENSe][:WINDow#]:DETector#[:FUNCtion]",
        detector_auto="[:SENSe][:WINDow#]:DETector#[:FUNCtion]:AUTO",
        count="[:SENSe]:SWEep|AVERage:COUNt",
        trace_mode=":DISPlay[:WINDow#]:TRACe#:MODE",
        reference=":DISPlay[:WINDow#]:TRACe#:Y[:SCALe]:RLEVel",
        attenuation=":INPut:ATTenuation",
        attenuation_auto=":INPut:ATTenuation:AUTO",
        preamp=":INPut:GAIN:STATe",
        overload=":STATus:QUEStionable:POWer:CONDition",
        trace=":TRACe#[:DATA]",
    ),
    words=_COMMON_WORDS
    | {
        "detector": {"APEak": "peak", **_PEAKS, "RMS": "power", "AVERage": "voltage"},
        "average_type": {"VIDeo": "log", "LINear": "voltage", "POWer": "power"},
        "trace_mode": {**_HOLDS, "AVERage": "average", "VIEW": "view"},
        "format": {"ASCii[,0]": "ascii", "REAL,32": "f4"},
        "byte_order": {"SWAPped": "<", "NORMal": ">"},
    },
    top_hz=26.5e9,
    points=1001,
    floor_dbm_hz=-152,
    top_rbw_hz=10e6,
    rbw_mantissas=(1, 2, 3, 5),
    number_format="%.12G",
    overload_bits=1 << 0 | 1 << 2,
    presets={"count": 0},
)
_ROHDE_SCHWARZ_FSH = replace(
    _ROHDE_SCHWARZ,
    identity="Rohde&Schwarz,FSH8,100001/008,V3.30",
    top_hz=8e9,
    points=631,
    floor_dbm_hz=-141,
    top_rbw_hz=3e6,
    rbw_mantissas=(1, 3),
    video_filter_before_detector=True,
)
_RIGOL_DSA = Family(
    identity="Rigol Technologies,DSA815,DSA8A000000001,00.01.19.00.02",
    headers=_headers(
        "average_type",
        "points",
        count=":TRACe:AVERage:COUNt",
        trigger=":TRIGger:SEQuence:SOURce",
        reference=":DISPlay:WINdow:TRACe:Y[:SCALe]:RLEVel",
        division=":DISPlay:WINdow:TRACe:Y[:SCALe]:PDIVision",
    ),
    words=_COMMON_WORDS
    | {
        "detector": {**_PEAKS, "NORMal": "peak", "RMS": "power", "VAVerage": "voltage"},
        "trace_mode": {**_HOLDS, "VIEW": "view", "VIDeoavg": "log", "POWeravg": "power"},
        "format": {"ASCii": "ascii", "REAL[,32]": "f4"},
    },
    top_hz=1.5e9,
    points=601,
    floor_dbm_hz=-135,
    top_rbw_hz=1e6,
    rbw_rounds_down=True,
    top_attenuation_db=30,
    number_format="%.9e",
    ascii_trace="#9{length:09d} {values}",
    ascii_separator=", ",
    initiates_while_continuous=False,
)
_RIGOL_RSA = Family(
    identity="Rigol Technologies,RSA3045,RSA3A000000001,00.03.00",
    headers=_headers(
        detector="[:SENSe]:DETector[:TRACe|FUNCtion#]",
        zero_span="[:SENSe]:FREQuency:SPAN:ZERO",
        reference=":DISPlay:WINdow:TRACe:Y[:SCALe]:RLEVel",
        division=":DISPlay:WINdow:TRACe:Y[:SCALe]:PDIVision",
    ),
    words=_RIGOL_DSA.words
    | {
        "detector": {
            **_PEAKS,
            "NORMal": "peak",
            "RAVerage|RMS": "power",
            "AVERage|VAVerage": "voltage",
        },
        "average_type": {"LOG": "log", "RMS": "power", "SCALar": "voltage"},
        "trace_mode": {**_HOLDS, "AVERage": "average"},
    },
    top_hz=4.5e9,
    points=801,
    floor_dbm_hz=-143,
    top_attenuation_db=50,
    number_format="%.9e",
)
_SIGLENT = Family(
    identity="Siglent Technologies,SSA3032X,SSA3X000000001,1.3.9.8",
    headers=_headers(
        "points",
        "byte_order",
        "operation",
        rbw="[:SENSe]:BWIDth[:RESolution]",
        rbw_auto="[:SENSe]:BWIDth[:RESolution]:AUTO",
        vbw="[:SENSe]:BWIDth:VIDeo",
        vbw_auto="[:SENSe]:BWIDth:VIDeo:AUTO",
        detector="[:SENSe]:DETector:TRACe#[:FUNCtion]",
        count="[:SENSe]:AVERage:TRACe#:COUNt",
    ),
    words=_COMMON_WORDS
    | {
        "detector": {**_PEAKS, "NORMal": "peak", "AVERage": "average"},
        "average_type": {"LOGPower": "log", "POWer": "power", "VOLTage": "voltage"},
        "trace_mode": {**_HOLDS, "VIEW": "view", "AVERage": "average"},
        "format": {"ASCii": "ascii", "REAL": "f8"},
        "byte_order": {"SWAPped": "<"},
    },
    top_hz=3.2e9,
    points=751,
    floor_dbm_hz=-141,
    top_rbw_hz=1e6,
    top_attenuation_db=51,
    number_format="%.9E",
    trace_arguments=("1",),
    ascii_trace="{values},",
)

FAMILIES = {
    "xseries": _XSERIES,
    "psa": _PSA,
    "esa": _ESA,
    "fieldfox": _FIELDFOX,
    "rohde_schwarz": _ROHDE_SCHWARZ,
    "rohde_schwarz_fsh": _ROHDE_SCHWARZ_FSH,
    "rigol_dsa": _RIGOL_DSA,
    "rigol_rsa": _RIGOL_RSA,
    "siglent": _SIGLENT,
}
