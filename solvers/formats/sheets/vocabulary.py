"""The usual names of our tables, columns and settings. Case, spaces and punctuation do not count; earlier ones win."""

from solvers.formats.sheets.numbers import CHANNELS, HERTZ, METRES, POWERS

_CELL = (
    "cell cellname cellid name sector sectorname sectorid ci bts 小区名称 小区名 小区 "
    "eutrancell eutrancellfdd eutrancelltdd nrcell"
)
_GAP = (
    "separation mingap minimumgap minseparation minimumseparation channelgap channelseparation sep minsep gaps "
    "requiredgap requiredseparation frequencygap frequencyseparation channeldistance"
)
_CO = "co coch cochannelinterference cochanneldamage cci"
_ADJACENT = "adj adjch adjchannel adjacent adjacentchannelinterference adjacentchanneldamage aci"
_BCCH = "bccharfcn bcchchannel bcchfrequency bcchno bcchfreq 主频点 bcch频点"
_FIRST = "firstlink link1 linka link from source a"
_SECOND = "secondlink link2 linkb other otherlink to target b"

COLUMNS = {
    "cells.id": _CELL,
    "links.id": "link linkid linkname name hop",
    "sites.id": "site sitename siteid name station",
    **dict.fromkeys(("plan.id", "by cell.id"), f"{_CELL} link linkid linkname hop vertex"),
    "demand": "trx trxs ntrx numtrx nbtrx trxcount numberoftrx numberoftrxs nooftrx nooftrxs carriers "
    "trxnum trxnumber numtrxs trxqty transceivers channels 载频数 载频数量",
    "frequencies": "allowedfrequencies availablefrequencies allowedchannels availablechannels allowed channels "
    "arfcns freqs domain spectrum frequency",
    "domains.frequencies": "channels values freqs frequency",
    "domain": "name id",
    "site": "sitename siteid sitecode station mast tower btsname 基站名称 基站名 站名 基站 "
    "enodebname enbname gnodebname gnbname enodeb enb gnodeb gnb enodebid enbid gnodebid gnbid",
    "x": "easting",
    "y": "northing",
    "latitude": "lat latsite sitelat sitelatitude celllat celllatitude 纬度",
    "longitude": "lon long lng lonsite longsite sitelon sitelong sitelongitude celllon celllongitude 经度",
    "azimuth": "azi azm az bearing direction orientation antennaazimuth antazimuth antdirection "
    "antennadirection antdir dir celldir azimut 方位角 方向角",
    "band": "frequencyband freqband csystype gsmband 频段",
    "co_cell": "cocellgap cocellseparation",
    "co_site": "cositegap cositeseparation",
    "channel_spacing": "spacing raster channelraster channelstep",
    "duplex": "duplexgap duplexspacing",
    "least_service": "minservice minimumservice",
    "current": "currentfrequency currentfreq currentchannel today existing existingfrequency",
    "price": "changeprice changecost retuningcost",
    "cell": "victim victimcell servingcell serving server cellid cellname cell1 cella first source sourcecell "
    "from fromcell id",
    "other": "othercell interferer interferingcell disturber neighbour neighbor neighbourcell neighborcell ncell "
    "adjacentcell cell2 cellb second target targetcell to tocell source",
    "first": _FIRST,
    "second": _SECOND,
    "links.first": "firstsite site1 sitea from fromsite source a aend",
    "links.second": "secondsite site2 siteb to tosite target b bend",
    "gaps.link": "first link1 linka",
    "gaps.other": "second otherlink link2 linkb",
    "gap": _GAP,
    "constraints.gap": f"{_GAP} distance mindistance",
    "weight": "penalty",
    "polarisation": "polarization pol",
    "crossed_gap": "crossgap gapcrossed gapifcrossed crosspolargap",
    "penalties.link": "first firstlink link1 linka id station",
    "penalties.frequency": "firstfrequency frequency1 freq channel",
    "penalties.other": "second otherlink secondlink link2 linkb peer",
    "penalties.other_frequency": "secondfrequency frequency2 otherfreq otherchannel",
    "penalties.weight": "penalty price cost",
    "intermodulation.link": "id linkid linkname",
    "role": "direction",
    "handover": "ho isneighbour isneighbor neighbour neighbor",
    "co_channel": f"{_CO} damage interference",
    "adjacent_channel": _ADJACENT,
    "gap table.gap": f"{_GAP} distance value",
    "co_channel table.co_channel": f"{_CO} damage interference value",
    "adjacent_channel table.co_channel": _CO,
    "adjacent_channel table.adjacent_channel": f"{_ADJACENT} damage interference value",
    "erlang": "erlangs erl traffic busyhourtraffic bhtraffic",
    "period": "hour",
    "setting": "parameter key name",
    "frequency": "freq channel arfcn frequencies channels arfcns assignedfrequency assignedchannel",
    "type": "carriertype channeltype trxtype role",
    "bcch": f"{_BCCH} isbcch ismainbcchtrx mainbcch mainbcchtrx",
    **dict.fromkeys(("cells.bcch", "by cell.bcch"), f"{_BCCH} arfcn arfcns frequencies 频点"),
    "is_bcch": "ismainbcchtrx mainbcch mainbcchtrx",
    "active": "activestatus",
    "ma": "malist mal mobileallocation hoppinglist",
    "maio": "maios maiolist",
    "height": "antennaheight antheight heightagl agl heightaboveground 挂高 天线挂高 站高",
    "power": "txpower transmitpower outputpower pwr",
    "beam_width": "horizontalbeamwidth hbeamwidth hbw hpbw beam antbeamwidth antennabeamwidth sectorangle",
    "gain": "antennagain antgain 天线增益 增益",
    "tilt": "anttilt antennatilt downtilt totaltilt totaldowntilt 下倾角 总下倾角",
    "mechanical_tilt": "mtilt mechtilt mdt mechanicaldowntilt mechdowntilt antmtilt 机械下倾角 机械下倾",
    "electrical_tilt": "etilt electilt eletilt edt electricaldowntilt elecdowntilt antetilt lteetilt gsmetilt "
    "电下倾角 电子下倾角 电调下倾角 电下倾",
    "cell_identity": "ci cellid cgi eci nci localcellid",
    "area_code": "lac locationareacode tac",
    "controller": "bsc bscname bscid",
    "site_code": "siteid siteno enodebid enbid gnodebid gnbid",
    "ncc": "networkcolourcode networkcolorcode",
    "bcc": "btscolourcode btscolorcode basestationcolourcode basestationcolorcode",
    "hsn": "hoppingsequencenumber",
    "locked": "lock islocked frozen isfrozen freeze fixed isfixed",
    "measured.co_channel": f"{_CO} damage interference share probability",
    "forbidden": " ".join(
        f"{verb}{noun}"
        for verb in ("forbidden", "blocked", "barred", "excluded", "prohibited")
        for noun in ("channels", "arfcns", "arfcn", "frequencies", "freqs", "ch", "list")
    ),
    "pci": "phycellid physicalcellid physicalcellidentity physcellid physicallayercellid nrpci 物理小区标识",
    "root": "rootsequenceindex rachrootsequence rootsequenceidx rootsequence rootseqindex rootindex rsi "
    "prachrootsequenceindex prachrootsequence prachrsi logicalrootsequenceindex 根序列索引 根序列",
    "root_count": "numberofroots numroots rootsneeded rootsacell rootspercell roots",
    "zero_correlation": "zerocorrelationzoneconfig zerocorrelationzone zerocorrelationzonecfg zczc zcz "
    "prachcs ncsconfig ncs",
    "cell_radius": "cellrange",
    "high_speed": "highspeedflag prachhsflag restrictedsetconfig",
    "earfcn": "earfcndl dlearfcn downlinkearfcn",
    "nr_arfcn": "ssbarfcn ssbnrarfcn ssbfrequency absolutefrequencyssb nrarfcndl dlnrarfcn narfcn dlnarfcn arfcndl",
    "channel": "arfcn 频点 下行频点 中心频点 carrier dlfrequency centrefrequency centerfrequency frequency freq",
    "technology": "tech rat 制式",
    "reference_power": "referencesignalpower referencesignalpwr rspower 参考信号功率",
    "forbidden_pcis": "forbiddenpci forbidden blockedpcis barredpcis excludedpcis",
    "neighbours": "neighbors neighbourlist neighborlist ncells",
    "handovers": "handovercount hocount count hos ho handover attempts hoattempts handoverattempts numberofhandovers",
}
"""By column, or by table and column where the names differ between tables."""

SERIES = {
    "tch": r"(?:tch|tchs|tcharfcn|tchchannels?|tchfrequency|tchfrequencies|tchfreq|tchlist|tchno|tch频点)([0-9]{0,3})",
    "carrier": r"(?:trx|carrier|frequency|freq|f|channel|ch|arfcn)([0-9]{1,3})",
    "level": r"(?:level|gap|gaplevel|gapatlevel)([0-9]{1,3})",
    "crossed_level": r"crossed(?:level|gap|gaplevel|gapatlevel)?([0-9]{1,3})",
    "neighbour_ci": r"cin([0-9]{1,3})",
    "neighbour_lac": r"lacn([0-9]{1,3})",
    "neighbour": r"(?:neighbour|neighbor|ncell|nb|n|target)([0-9]{1,3})",
}
"""Columns that come numbered."""

TABLES = {
    "cells": "cell sectors celllist",
    "links": "link linklist",
    "sites": "site sitelist",
    "settings": "setting parameters",
    "neighbours": "neighbors neighbour neighbor neighbourlist neighborlist handovers handover adjacencies ncells",
    "gap": "gaps separations separation compatibility gapmatrix separationmatrix compatibilitymatrix",
    "co_channel": "co interference damage interferencematrix damagematrix cochannelmatrix cochannelinterference",
    "adjacent_channel": "adj adjacent adjacentchannelmatrix adjacentchannelinterference",
    "matrix": "rules",
    "levels": "level relaxation relaxationlevels",
    "penalties": "penalty forbiddenpairs",
    "intermodulation": "intermod im3",
}

HINTS = {
    "azimuth": "azim|bearing|direction",
    "band": "band(?!w)",
    "bcch": "bcch",
    "beam_width": "(?<!v)(?<!vertical)beam",
    "bsic": "^bsic|bsic$",
    "crossed_gap": "cross|xpol",
    "current": "current|today|existing|now$",
    "demand": "trx|transceiver|tch",
    "erlang": "erlang|traffic",
    "gain": "gain",
    "height": "height|hgt",
    "level": "[0-9]$",
    "maio": "^maio",
    "pci": "^pci|pci$|^phy.*cell",
    "polarisation": "pol[aeo]r",
    "power": "power|pwr|^ei?rp",
    "root": "root|^rsi|rsi$",
    "site": "site(name|id|no|code)",
    "tch": "^tch(?!.*(num|count|traffic|drop|block|cong|erl|avail))",
    **dict.fromkeys(("tilt", "mechanical_tilt", "electrical_tilt"), "tilt"),
    "weight": "weight|penalt",
    "zero_correlation": "zerocorr",
}
"""Parts of a title which show that it may stand for a column that the table lacks."""
VALUES = {
    "band": r"(e-?|p-?)?(gsm|dcs|pcs)[ _-]?(850|900|1800|1900)m?",
    "polarisation": "h|v|horizontal|vertical",
    "rule": "[<>!=]?=|<>|[<>≥≤≠]|at least|at most|exactly|not",
}
"""Values that show the same, whatever their title."""
LABELS = r"^(|n|no|nr|num|number|index|row|line|ref|year|distance|unnamed[0-9]*)$|id$|length|permit|licen|version"
"""Titles of numbers that are no part of a rule, though they stand in a table of rules."""
UNSUPPORTED = {
    "(forbidden|blocked|barred|excluded|prohibited)(ch.*|freq.*|arfcns?|list)?": (
        "takes channels away; `freqlab plan` reads that under 'Forbidden', and in tables you leave them out"
    ),
    "(is)?(locked|lock|frozen|freeze|fixed)": (
        "locks frequencies, which only `freqlab plan` respects; "
        "in tables, give such a row only the frequencies that it has"
    ),
    "(lat|latitude|lon|long|longitude)(min|minutes|sec|seconds|m|s|ns|ew|hemisphere)|ns|ew|hemisphere": (
        "holds a part of a coordinate; write each coordinate in one column, as in 51°12'00\"N"
    ),
}
"""Titles of rules that no table has. A plan made without them may be wrong."""
NOTES = ("note", "remark", "comment")
"""A title that begins so is never taken for a rule."""
PLAIN_REMARKS = (
    *("agl", "aboveground", "magl", "wgs84", "dd", "decimal", "decimaldegrees", "dms", "n", "e", "true", "horizontal"),
    *("h", "today", "current", "list", "allowed", "min", "minimum", "optional", "busyhour", "bh"),
)
"""What may stand in brackets after a title without changing its unit."""

_SPECTRUM = (*HERTZ, CHANNELS)
UNITS_OF = {
    **dict.fromkeys(
        "frequencies frequency current gap distance co_cell co_site channel_spacing duplex transmit_receive "  # noqa: SIM905
        "transmit_transmit receive_receive handover_bcch_bcch handover_bcch_tch handover_tch_bcch handover_tch_tch "
        "bcch tch carrier crossed_gap level crossed_level other_frequency".split(),
        _SPECTRUM,
    ),
    **dict.fromkeys(("co_channel", "adjacent_channel"), ("%", "Erlang")),
    **dict.fromkeys(("latitude", "longitude", "azimuth", "beam_width"), ("deg",)),
    **dict.fromkeys(("tilt", "mechanical_tilt", "electrical_tilt"), ("deg",)),
    "gain": ("dBi", "dBd", "dB"),
    **dict.fromkeys(("x", "y", "height", "cell_radius"), tuple(METRES)),
    **dict.fromkeys(("power", "eirp"), POWERS),
    "reference_power": ("dBm",),
    "erlang": ("Erlang", "mErlang"),
    "demand": (CHANNELS,),
}
"""The units that a column may have. With any other it means something else, as `Distance (km)` does."""

YES = ("1", "1.0", "1,0", "yes", "y", "true", "x", "ja", "oui", "wahr", "vrai")
NO = ("", "0", "0.0", "0,0", "no", "n", "false", "nein", "non", "falsch", "faux", "-")
POLARISATIONS = {
    **dict.fromkeys(("h", "horizontal", "-1", "-1.0", "-1,0"), "H"),
    **dict.fromkeys(("v", "vertical", "1", "+1", "1.0", "1,0"), "V"),
}
TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt")
NOTHING = ("", "-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none")
"""What people write where there is no number."""
