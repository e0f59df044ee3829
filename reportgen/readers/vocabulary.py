"""Words in column names, lower case and without accents, in English and the main European languages."""

_WORDS = {
    "wind": "wind winds wnd vent vento viento wiatr wiatru vind vinden tuulen tuuli vetru ветра ветер",
    "speed": """speed speeds spd sp velocity vel veloc geschwindigkeit geschw vitesse vit velocidad velocidade
        velocita snelheid hastighet hastighed nopeus predkosc rychlost starke styrke скорость""",
    "windspeed": "ws wspd wsp wspeed wv ff vv anem anemo anemometer cup hws sknt sped awnd wg vhm wvel sfcwind",
    "direction": """direction directions dir direc richtung direccion direcao direccao direzione richting retning
        riktning suunta kierunek smer azimuth azim bearing rumbo направление""",
    "winddirection": "wd wdir wdr dd dv vane drct wr",
    "sd": """sd std stdev stddev stdv sdev stdd sigma sig deviation dev dispersion abweichung stdabw ecart desviacion
        desvio deviazione afwijking""",
    "gust": "gust gusts gst fx boe boen spitze rafale rafales racha rafaga rajada raffica stoot vindkast kast poryw",
    "max": "max maximum maxima maximo maximale massima peak highest",
    "min": "min minimum minima minimo minimale lowest lull",
    "temperature": """temperature temp tmp temperatur temperatura temperatuur lampotila teplota tair atmp airtc tc ta tt
        drybulb tmpc tmpf температура""",
    "pressure": """pressure press pres pression presion pressao pressione druck druk trykk tryck cisnienie baro bar
        barometer barometric bp ps psfc qfe давление""",
    "sealevel": "msl slp mslp qnh qff sea mer meer altimeter",
    "humidity": """humidity humid hum rh rhum relh humidite humedad umidade humidade umidita feuchte feuchtigkeit
        vochtigheid wilgotnosc влажность""",
    "irradiance": """ghi irradiance irradiancia irradiation radiation radiacion radiacao radiazione rayonnement
        strahlung straling solar slr slrw pyranometer ssrd insolation""",
    "availability": "availability avail",
    "eastward": "eastward zonal ugrd uwnd uas",
    "northward": "northward meridional vgrd vwnd vas",
    # Any of these makes the column something else than it seems.
    "other": """flag flags quality qc qn qual qualitat code source uncert uncertainty status count samples packets
        vertical vert cnr snr chill soil dew dewpoint orvalho rocio rosee taupunkt wet water wave waves swell current
        internal int pod upper lower battery batt panel ptemp logger cpu enclosure module rotor generator fan shaft
        ship boat vehicle sound ti turbulence shear veer power energy density compass tilt yaw pitch nacelle
        apparent feel feels direct diffuse dni dhi normal clear net longwave reflected uv par zenith angle vapor
        vapour tendency specific absolute run error skin ground cloud ratio index gustdir previous anterior ant""",
    # Known, so that compound names split, but without a meaning of their own.
    "filler": """air luft lucht avg ave average mean mittel mittlere moy moyenne media medio gem gemiddelde horizontal
        horiz hor at of the rel relative relativa station stn surface sfc level global ambient out outdoor ext met
        standard type component comp wvt wvc scalar vector true from top hub height dry bulb hourly daily data
        measured obs ch""",
}
ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}

_TIME_WORDS = {
    "stamp": """timestamp datetime stamp zeitstempel zeitpunkt horodatage valid ts dt epoch unixtime dtg tidspunkt
        tijdstip datahora fechahora dateheure datumzeit aikaleima""",
    "date": "date datum fecha data dato pvm yyyymmdd дата",
    "time": "time zeit uhrzeit tijd tid tiempo czas temps aika klo hhmm hrmn время",
    "year": "year yr yy yyyy jahr annee an ano anno jaar ar rok vuosi год",
    "month": "month mo mon mm monat mois mes mese maand manad maned miesiac kk kuukausi месяц",
    "day": "day dy dd tag jour dia giorno dag dzien pv paiva день",
    "doy": "doy jday julian yday dayofyear",
    "hour": "hour hr hh stunde heure hora ora uur timme godzina час",
    "minute": "minute min mi mn minuto minuut minuta",
    "second": "second sec ss sekunde seconde segundo",
}
TIME_ROLES = {word: role for role, words in _TIME_WORDS.items() for word in words.split()}

_STATION_WORDS = """station stationid stationsid stationname stationcode stationno stn stnid site siteid sitename
    location mast mastid estacion estacao stazione standort icao wmo usaf city"""
_HEIGHT_WORDS = "height heightm level levelm hohe hohem hauteur altura hoogte z zm"
STATION_NAMES, HEIGHT_NAMES = frozenset(_STATION_WORDS.split()), frozenset(_HEIGHT_WORDS.split())

_MONTH_WORDS = (
    "jan ene gen sty",
    "feb fev lut",
    "mar mrt mrz maa maer",
    "apr avr abr kwi",
    "may mai mag mei maj",
    "jun juin giu cze",
    "jul juil lug lip",
    "aug aou ago sie",
    "sep set wrz",
    "oct okt ott out paz",
    "nov lis",
    "dec dez dic des gru",
)
MONTH_PREFIXES = {word: number for number, words in enumerate(_MONTH_WORDS, 1) for word in words.split()}
