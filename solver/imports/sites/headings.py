"""What a column's heading suggests, in the words of regulators, operators and map programs."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from skyslot.solver.scenario.units import find_unit

ALTITUDE_RANK = 4  # of a height that may count from the sea

# Each idea, and the words for it in lower case, without accents.
_VOCABULARY = {
    "lat": "lat latitude breite breitengrad latitud latitudine breedtegraad szerokosc широта "
    "enlem lintang breddegrad leveysaste sirka 纬度 緯度 北纬 北緯 南纬 위도",
    "lon": "lon lng long longitude lange laenge langengrad laengengrad longitud longitudine "
    "lengtegraad dlugosc долгота boylam bujur lengdegrad pituusaste delka "
    "经度 經度 経度 东经 東経 西经 경도",
    "x": "x east easting eastings rechtswert ostwert ost este est oost",
    "y": "y north northing northings hochwert nordwert nord norte noord",
    "point": "coordinates coordinate coords coord coordonnees coordenadas coordenada koordinaten "
    "koordinate coordinaten координаты location position pos gps geometry geom wkt point latlon "
    "latlng latlong 坐标 座標 좌표",
    "lonlat": "lonlat lnglat longlat 经纬度 經緯度",
    "height": "height heights ht hgt hght hgth h hohe hoehe hauteur haut altura altezza hoogte "
    "wysokosc высота yukseklik yuksekligi tinggi hojd hoyde hojde korkeus vyska 高度 高 高さ 높이",
    "agl": "agl rcagl aboveground abovegroundlevel ubergrund ueberground 挂高 掛高 地上高",
    "alt": "z third alt altitude altitud altitudine",
    "sea": "elevation elev ele asl amsl msl masl sea ground terrain gelande gelaende ngf nn nhn "
    "nap npm boden meeres see snm cota ellipsoid ellipsoidal geoid haat 海拔 標高 해발",
    "antenna": "antenna antennas antenne antennen antena anteny ant aer aerial tx rad radiation "
    "小区 acl sector cell антенны подвеса 天线 天線 アンテナ 空中線 안테나",
    "structure": "structure struct struc str tower mast support sup pole building overall torre "
    "pylone masztu опоры 塔 铁塔",
    "bearing": "azimuth azimuths azimut azimute azymut acimut azim azi az bearing heading "
    "orientation hauptstrahlrichtung richtung hoofdstraalrichting азимут 方位角 方向角 方位 방위각",
    "side": "ns ew hemisphere hemi hem direction dir",
    "tilt": "tilt downtilt ret neigung inclinaison inclinacion inclinacao pochylenie "
    "наклон наклона 下倾角 下倾 倾角 俯仰角 チルト 틸트",
    "mechanical": "mechanical mech mechanisch mecanique mecanico 机械",
    "electrical": "electrical elec elect electric elektrisch electrique electrico 电子 电 电调",
    "total": "total 总",
    "name": "name nom nombre nome naam nazwa namn navn nimi nazev nama bezeichnung название имя "
    "наименование 名称 名稱 名前 站名 名 局名 명칭 이름",
    "site": "site station basestation bs standort label title sitio estacion estacao stacja stacji "
    "станция станции 基站 站点 站 基地局 기지국",
    "id": "id code ref opref identifier nr no number callsign codigo 编号",
    "unit": "unit units uom einheit unite unidad unidade 单位",
    "deg": "deg degree degrees dg grad degres grados graus d dms 度",
    "min": "min mins minute minutes minuten minutos mn 分",
    "sec": "sec secs second seconds sekunden secondes segundos sek sc s 秒",
    "rsrp": "rsrp ssrsrp",
    "signal": "rssi rss rxlev signal received rx",
    "crs": "crs srid epsg datum",
    "wgs": "wgs 84",
    "other": "beamwidth bw hpbw width gain error err accuracy acc source method type",
    "": "in of the de du la del da nb nm cd cor dd dec decimal geo geog geographic geografische "
    "geograficzna utm centre center centerline centreline angle угол value level above",
}
_IDEAS = {word: idea for idea, words in _VOCABULARY.items() for word in words.split()}
_TELLING = re.compile(
    "height|hoe?he|hoogte|tilt|azimut|latitude|longitude|elevation|ground|terrain|"
    "gelae?nde|boden|meeres|"
    "高度|挂高|海拔|纬度|经度|方位角|倾角|名称"
)
_LONGEST_WORD = 32
_PLACE_PARTS = {"min": "minutes", "m": "minutes", "sec": "seconds", "side": "hemisphere"}
_OWNERS = {"antenna", "structure", "site", "point", "wgs", "deg", ""}
_UNKNOWN = "?"


@dataclass(frozen=True)
class Meaning:
    """Of two headings with one role, the lower `rank` is the more telling."""

    role: str
    rank: float
    unit: str  # of length, if the heading names one


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    """None if it suggests nothing."""
    ideas = []
    unit = ""
    words = _words(heading)
    for word in words:
        found = find_unit(word)
        if found and found.quantity == "length" and word not in _IDEAS:
            unit = found.symbol
        else:
            ideas.append(_IDEAS.get(word, _UNKNOWN))
    if (
        _UNKNOWN in ideas
        and ideas.count("height") + ideas.count("alt") == 1
        and {"h", "z"} & {*words}
    ):
        return None  # one letter says too little, as in "H-pol"
    if (guess := _role(ideas, unit, heading.lower().strip())) is None:
        return None
    return Meaning(guess[0], guess[1] + ideas.count(_UNKNOWN) / 10, unit)


def unit_in(heading: str) -> str:
    """The unit of length that a heading names, whatever else it means; empty if none."""
    if meaning := meaning_of(heading):
        return meaning.unit
    units = filter(None, map(find_unit, _words(heading)[1:]))
    return next((unit.symbol for unit in units if unit.quantity == "length"), "")


def _role(listed: list[str], unit: str, text: str) -> tuple[str, float] | None:
    ideas = set(listed)
    if "rsrp" in ideas or ideas - {"", _UNKNOWN} == {"signal"}:
        return ("level", 0) if "rsrp" in ideas else ("signal", 1)
    if "other" in ideas:  # of a height or a bearing, but not one itself
        return None
    if "name" in ideas:
        others = ideas - {"name", "site", "structure", "point", ""}
        return "name", 1.5 if others == {"antenna"} else 4 * bool(others)
    if "unit" in ideas:
        if ideas & {"height", "agl", "alt"}:
            return "height-unit", 0
        return None if _UNKNOWN in ideas else ("unit", 1)
    if "lonlat" in ideas or {"lat", "lon"} <= ideas or {"x", "y"} <= ideas:
        return "position", 0
    for axis in ideas & {"lat", "lon"}:
        parts = [_PLACE_PARTS[idea] for idea in (*listed, unit) if idea in _PLACE_PARTS]
        if len(parts) == 1 and "deg" not in ideas:  # "Latitude (deg min sec)" is a whole one
            return f"{axis}-{parts[0]}", "total" in ideas
        return axis, 0.02 * ("deg" in ideas) + 0.03 * ("dms" in text) - 0.05 * ("wgs" in ideas)
    if "tilt" in ideas:
        part = "electrical" in ideas or re.match(r"e[\W_]?(down)?tilt|ret\b", text)
        return "electrical-tilt" if part else "tilt", -1 * ("total" in ideas)
    if "bearing" in ideas or ("side" in ideas and ideas <= {"side", *_OWNERS}):
        return "bearing", "side" in ideas
    if ideas & {"height", "agl", "alt", "sea"}:
        return _height(ideas)
    for axis in ideas & {"x", "y"}:
        return (axis, 0) if listed.count(_UNKNOWN) < 3 else None
    if len(core := ideas - {""}) == 1 and core & {"min", "sec", "crs"}:
        return _PLACE_PARTS.get(idea := core.pop(), idea), 0
    if "id" in ideas:
        return "name", 2 if ideas & {"site", "structure"} else 3
    if "point" in ideas:
        return "position", 1
    return ("name", 1) if core and core <= {"site", "structure"} else None


def _height(ideas: set[str]) -> tuple[str, float]:
    """An antenna's own height is better than a plain one, and that than its mast's."""
    if "agl" not in ideas and ("sea" in ideas or {"site", "alt"} <= ideas):
        return "elevation", 0
    if not ideas & {"height", "agl"} and "antenna" not in ideas:
        return "height", ALTITUDE_RANK
    rank = 0 if "antenna" in ideas else 2 if "structure" in ideas else 1
    return "height", rank + 0.5 * bool(ideas & {"alt", "min"}) - 0.05 * ("agl" in ideas)


def _words(heading: str) -> list[str]:
    """A heading's words, with those that were run together set apart: "Antennaht" has two."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:100]))
    text = unicodedata.normalize("NFKD", text.lower().replace("ł", "l").replace("ø", "o"))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    text = re.sub(
        r"(above|over|uber|ueber)[\W_]*(the )?(ground|grund|boden)|\bu\. ?g\b", " agl ", text
    )
    text = re.sub(r"(?<=[a-z])cm$", " cm", text)
    runs = re.findall(r"[a-z]+|\d+|[^\W\da-z_]+", text)
    return [word for run in runs for word in _apart(run) or _telling(run)]


def _telling(run: str) -> list[str]:
    """The words that stand out even in an unknown compound, such as "Bauwerkshöhe"."""
    return [*_TELLING.findall(run), run]


@lru_cache(maxsize=4096)
def _apart(run: str) -> list[str] | None:
    """Known words that make up the whole run. Single Latin letters would match by chance."""
    if run in _IDEAS or run in ("ft", "feet"):
        return [run]
    if len(run) <= _LONGEST_WORD:
        for end in range(len(run) - 1, run.isascii(), -1):
            head = run[:end]
            rest = run[end:]
            if (
                _IDEAS.get(head)
                and (len(rest) > 1 or not rest.isascii())
                and (tail := _apart(rest))
            ):
                return [head, *tail]
    return None
