"""The usual names of our tables, columns and settings. Case, spaces and punctuation do not count; earlier ones win."""

from solvers.formats.sheets.units import CHANNELS, HERTZ, METRES, POWERS

_CELL = "cell cellname cellid name sector sectorname sectorid ci bts"
_GAP = (
    "separation mingap minimumgap minseparation minimumseparation channelgap channelseparation sep minsep gaps "
    "requiredgap requiredseparation frequencygap frequencyseparation channeldistance"
)
_CO = "co coch cochannelinterference cochanneldamage cci"
_ADJACENT = "adj adjch adjchannel adjacent adjacentchannelinterference adjacentchanneldamage aci"
_FIRST = "firstlink link1 linka link from source a"
_SECOND = "secondlink link2 linkb other otherlink to target b"

COLUMNS = {
    "cells.id": _CELL,
    "links.id": "link linkid linkname name hop",
    "sites.id": "site sitename siteid name station",
    "plan.id": f"{_CELL} link linkid linkname hop vertex",
    "demand": "trx trxs ntrx numtrx nbtrx trxcount numberoftrx numberoftrxs nooftrx nooftrxs carriers "
    "transceivers channels",
    "frequencies": "allowedfrequencies availablefrequencies allowedchannels availablechannels allowed channels "
    "arfcns freqs domain spectrum frequency",
    "domains.frequencies": "channels values freqs frequency",
    "domain": "name id",
    "site": "sitename siteid sitecode station mast tower",
    "x": "easting",
    "y": "northing",
    "latitude": "lat",
    "longitude": "lon long lng",
    "azimuth": "azi azm az bearing direction orientation antennaazimuth",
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
    "bcch": "bccharfcn bcchchannel bcchfrequency bcchno bcchfreq isbcch",
    "height": "antennaheight antheight heightagl agl",
    "power": "txpower transmitpower outputpower pwr",
    "eirp": "",
    "beam_width": "horizontalbeamwidth hbeamwidth hbw hpbw beam",
    "neighbours": "neighbors neighbourlist neighborlist ncells",
    "handovers": "handovercount hocount count hos ho handover attempts hoattempts handoverattempts numberofhandovers",
}
"""By column, or by table and column where the names differ between tables."""

SERIES = {
    "tch": r"(?:tch|tchs|tcharfcn|tchchannels?|tchfrequency|tchfrequencies|tchfreq|tchlist)([0-9]{0,3})",
    "carrier": r"(?:trx|carrier|frequency|freq|f|channel|ch|arfcn)([0-9]{1,3})",
    "level": r"(?:level|gap|gaplevel|gapatlevel)([0-9]{1,3})",
    "crossed_level": r"crossed(?:level|gap|gaplevel|gapatlevel)?([0-9]{1,3})",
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
    **dict.fromkeys(("x", "y", "height"), tuple(METRES)),
    **dict.fromkeys(("power", "eirp"), POWERS),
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
