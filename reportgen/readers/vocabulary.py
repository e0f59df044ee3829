"""The words of column names and headers, in lower case. Those in Latin letters stand without their accents."""

_WORDS = {
    "wind": """wind winds wnd win vent vento viento wiatr wiatru vind vinden tuule tuulen tuuli vetru vetra vjetra vant
        vantului szel ruzgar ruzgari angin gio ветра ветер вітру вітер ανεμου ανεμος الرياح رياح باد רוח הרוח""",
    "speed": """speed speeds spd sp velocity vel veloc velo geschwindigkeit geschw vitesse vit velocidad velocidade
        velocita snelheid hastighet hastighed kiirus nopeus predkosc rychlost starke styrke hiz hizi siddeti kecepatan
        kec kelajuan viteza sebesseg brzina hitrost скорость швидкість ταχυτητα سرعة سرعت מהירות""",
    "windspeed": """ws wspd wsp wspeed wv ff vv anem anemo anemometer anemometro anemometre cup hws sknt sped awnd wg
        vhm wvel sfcwind middelvind medelvind keskituuli windgeschw""",
    "direction": """direction directions dir direc dirn drn richtung direccion direcao direccao direzione richting
        retning riktning suund suunta kierunek smer smjer azimuth azim bearing rumbo yon yonu arah directia irany huong
        направление напрямок διευθυνση κατευθυνση اتجاه جهت כיוון""",
    "winddirection": "wd wdir wdr dd ddd dv vane drct wr wddir veleta girouette windfahne",
    "sd": """sd std stdev stddev stdv sdev stdd sigma sig deviation dev dispersion abweichung stdabw ecart desviacion
        desvio deviazione afwijking sapma отклонение""",
    "gust": """gust gusts gst fx ffx fxx fxi wpgt wgst boe boen spitze rafale rafales raf racha rafaga rajada raj
        raffica stoot vindkast kast vindstod byvind refacho puuska poryw naraz hamle hamlesi порыв порывы""",
    "max": """max maximum maxima maximo maximale massima peak highest fastest mx maks maksimum hoyeste hoogste
        hojeste kovin suurin terbesar макс максимальная максимальное""",
    "min": "min minimum minima minimo minimale lowest lull мин минимальная",
    "temperature": """temperature temp tmp temperatur temperatura temperatuur lampotila teplota tair atmp airtc tc ta tt
        drybulb tmpc tmpf tdry tavg tem sicaklik sicakligi suhu температура θερμοκρασια""",
    "pressure": """pressure press pres pression presion pressao pressione druck druk trykk tryck cisnienie baro bar
        barometer barometric pbaro bp ps psfc qfe prs basinc basinci tekanan paine tlak давление""",
    "sealevel": "msl slp mslp qnh qff sea mer meer altimeter",
    "humidity": """humidity humid hum rh rhum relh rhu humidite humedad umidade humidade umidita feuchte feuchtigkeit
        vochtigheid wilgotnosc nem kelembapan kelembaban влажность""",
    "irradiance": """ghi irradiance irradiancia irradiation radiation radiacion radiacao radiazione rayonnement
        strahlung straling solar slr slrw pyranometer ssrd insolation""",
    "availability": "availability avail",
    "eastward": "eastward zonal ugrd uwnd uas",
    "northward": "northward meridional vgrd vwnd vas",
    # A percentage of this filters like an availability; anything else is a code.
    "quality": "quality qual qualitat kvalitet calidad qualidade qualite kalite качество",
    "code": """flag flags qc qn qa qf code codes source status indicator attributes method uncert uncertainty
        count samples packets""",
    # These yield to a plain column of their quantity.
    "vector": "vector vec vect vct vektor resultant rslt",
    "summary": "longterm past daily monthly weekly annual yearly diario diaria mensual mensal",
    "model": "reanalysis era wrf gfs ecmwf nwp forecast fcst extrapolated expected predicted modelled modeled",
    # Any of these makes the column something else than it seems.
    "other": """vertical vert cnr snr chill soil dew dewpoint orvalho rocio rosee taupunkt wet water wave waves swell
        current internal int pod battery batt panel ptemp logger cpu enclosure module rotor generator fan shaft
        ship boat vehicle sound ti turbulence shear veer power energy density compass tilt yaw pitch nacelle
        apparent feel feels direct diffuse dni dhi normal clear net longwave reflected uv par zenith angle vapor
        vapour tendency specific absolute run error skin ground cloud ratio index gustdir previous anterior ant
        radial rws friction ustar moisture smd deficit crosswind headwind tailwind neutral stress variance var
        covariance cov skewness kurtosis cumulated cumulative clearsky body sun toprak deniz
        freq frequency hz offset gain rpm gear gearbox oil stator transformer converter inverter motor brake cabinet
        indoor inside mirror setpoint contractual production""",
    # Of an instrument's housing, where the column is a temperature.
    "part": "upper lower",
    # Known, so that compound names split, but without a meaning of their own.
    "filler": """air luft lucht avg ave average mean mittel mittlere moy moyenne media medio gem gemiddelde horizontal
        horiz hor at of the rel relative relativa station stn surface sfc level global ambient out outdoor ext met
        standard type component comp wvt wvc scalar true from top hub height dry bulb hourly data measured obs ch
        moyen ortalama ort rata hava udara средняя среднее воздуха""",
}
ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
# Where a table has one of these beside a speed in full words, its author has converted the one into the other.
SERVICE_SPEEDS = frozenset(("wdsp", "wspm", "ffm", "vmed", "velmedia", "vvi"))
ROLES |= dict.fromkeys(SERVICE_SPEEDS, "windspeed")

# Scripts without spaces between words, and Vietnamese, whose words are pairs. The longest match holds.
_PHRASES = {
    "wind": "हवा पवन",
    "wind speed": "风速 風速 풍속 ความเร็วลม गति",
    "wind direction": "风向 風向 풍향 ทิศทางลม ทิศลม दिशा",
    "gust": "阵风 陣風 极大 極大 瞬間 돌풍 순간",
    "max": "最大 最高 최대 최고",
    "min": "最小 最低 최소 최저",
    "mean": "平均值 平均値 平均 평균",
    "sd": "标准偏差 标准差 標準偏差 標準差 偏差 표준편차",
    "temperature": "气温 氣溫 気温 温度 溫度 기온 온도",
    "pressure": "气压 氣壓 気圧 기압",
    "sea": "海平面 海面 해면",
    "humidity": "湿度 濕度 溼度 습도",
    "flag": "品質情報 均質番号 现象なし 現象なし 质量 质控 플래그",
    "dew": "露点 露點 이슬점",
    "vapour": "蒸気 水汽 증기",
    "soil": "地温 地面温 土壤 지면 지중",
    "vertical": "垂直 鉛直",
    "forecast": "预报 预测 予報 予測",
    "timestamp": "年月日時 年月日时 日期时间 日時 일시",
    "date": "年月日 日期 日付 날짜 일자 วันที่ दिनांक तारीख",
    "time": "时间 時間 時刻 时刻 시간 시각 เวลา समय",
    "latitude": "纬度 緯度 위도",
    "longitude": "经度 經度 経度 경도",
    "elevation": "海拔高度 海拔 標高",
    "height": "高度 高さ 높이",
    "m/s": "米/秒 米每秒 公尺/秒 м/сек м/с",
    "km/h": "公里/小时 千米/小时 км/ч",
    "m": "米",
}
PHRASES = {phrase: words for words, phrases in _PHRASES.items() for phrase in phrases.split()} | {
    "מטר לשניה": "m/s",
    "tốc độ": "speed",
    "vận tốc": "speed",
    "nhiệt độ": "temperature",
    "thời gian": "time",
    "мм рт. ст.": "mmhg",
    "мм рт.ст.": "mmhg",
}

_TIME_WORDS = {
    "stamp": """timestamp datetime stamp zeitstempel zeitpunkt horodatage valid ts dt epoch unixtime dtg tidspunkt
        tijdstip datahora fechahora dateheure datumzeit aikaleima tarihsaat aaaammjjhh aaaammjjhhmn yyyymmddhh
        yyyymmddhhmm""",
    "date": "date datum fecha data dato pvm yyyymmdd aaaammjj tarih tarihi tanggal tgl tarikh ngay дата تاريخ التاريخ",
    "time": """time zeit uhrzeit tijd tid tiempo czas temps aika klo hhmm hrmn horamin
        zaman waktu masa cas время الوقت""",
    "year": "year yr yy yyyy jahr annee an ano anno jaar ar rok vuosi yil tahun год 年 年份 년",
    "month": "month mo mon mm monat mois mes mese maand manad maned miesiac kk kuukausi ay bulan месяц 月 月份 월",
    "day": "day dy dd tag jour dia giorno dag dzien pv paiva gun hari день 日",
    "doy": "doy jday julian yday dayofyear julianday julday jd dayofyr juliandate",
    "hour": "hour hr hh stunde heure hora ora uur timme godzina saat jam час 时 時 小时 时次",
    "minute": "minute minutes min mi mn minuto minuut minuta dakika menit минута 分 分钟",
    "second": "second sec ss sekunde seconde segundo",
}
TIME_ROLES = {word: role for role, words in _TIME_WORDS.items() for word in words.split()}
# A column of clock times may be headed by its zone alone.
_ZONE_WORDS = "utc gmt ut lst lt est edt cst cdt mst mdt pst pdt akst hst cet mez jst aest sast wib nzst eet"
ZONE_NAMES = frozenset(_ZONE_WORDS.split())

_STATION_WORDS = """station stationid stationsid stationname stationcode stationno stn stnid site siteid sitename
    location mast mastid estacion estacao stazione standort icao wmo usaf city istasyon istasyonno istasyonadi stasiun
    sourceid codigoestacion numposte numersta stationabbr indicativo stid станция 站号 区站号 地点 지점 지점번호"""
_HEIGHT_WORDS = """height heightm heightagl samplingheight measurementheight sensorheight level levelm hohe hohem
    hauteur altura hoogte z zm"""
STATION_NAMES, HEIGHT_NAMES = frozenset(_STATION_WORDS.split()), frozenset(_HEIGHT_WORDS.split())

_MONTH_WORDS = (
    "jan ene gen sty oca янв",
    "feb fev lut sub фев",
    "mar mrt mrz maa maer мар",
    "apr avr abr kwi nis апр",
    "may mai mag mei maj маи мая",
    "jun juin giu cze haz июн",
    "jul juil lug lip tem июл",
    "aug aou ago sie agu agt авг",
    "sep set wrz eyl сен",
    "oct okt ott out paz eki окт",
    "nov lis kas ноя",
    "dec dez dic des gru ara дек",
)
MONTH_PREFIXES = {word: number for number, words in enumerate(_MONTH_WORDS, 1) for word in words.split()}
