"""Synthetic values in the layouts of public files. Every sample holds the same wind, so the truth is known."""

from datetime import datetime, timedelta

import pytest

from tests.support import read, times_of

SPEEDS_MS = [round(3.13 + 0.37 * (n * 7 % 17), 2) for n in range(30)]
DIRECTIONS = [45.0 * (n % 8) for n in range(30)]
POINTS = {
    "en": "N NE E SE S SW W NW",
    "ja": "北 北東 東 南東 南 南西 西 北西",
    "zh": "北风 东北风 东风 东南风 南风 西南风 西风 西北风",
    "ru": "севера северо-востока востока юго-востока юга юго-запада запада северо-запада",
    "tr": "K KD D GD G GB B KB",
}
START = datetime(2021, 3, 14)


def rows(pattern, step_min=60, start=START):
    """Lines from a pattern with t (time), s (m/s), kt, mph, kmh, g (gust), d (degrees) and compass letters."""
    lines = []
    for n, (s, d) in enumerate(zip(SPEEDS_MS, DIRECTIONS, strict=True)):
        t = start + timedelta(minutes=n * step_min)
        units = {"kt": s * 3600 / 1852, "mph": s / 0.44704, "kmh": s * 3.6, "g": s * 1.5, "low": s * 0.8}
        letters = {language: words.split()[n % 8] for language, words in POINTS.items()}
        clock = {"local": t - timedelta(hours=5), "hhmm": t.hour * 100 + t.minute, "doy": t.timetuple().tm_yday}
        rare = f"{s * 2:.1f}" if n % 9 == 0 else ""
        numbers = {name: round(value, 4) for name, value in units.items()}
        lines.append(pattern.format(t=t, s=s, d=d or 360, n=n, rare=rare, **numbers, **letters, **clock))
    return "\n".join(lines) + "\n"


def case(content, height_m=None, first="2021-03-14 00:00", kind="measured", vane=True, **site):
    return content, height_m, first, kind, vane, site


CASES = {
    "keys and values": case(
        "Site: Hill\nLatitude = 41.5\nLongitude = -3.25\nElevation: 310 m\nSensor height [m]: 164\nUTC offset: +2\n"
        "Units: knots\nTimestamps refer to the end of the interval\ntime,speed,direction\n" + rows("{t},{kt},{d}"),
        164,
        "2021-03-13 21:00",
        name="Hill",
        latitude=41.5,
        longitude=-3.25,
        elevation_m=310,
    ),
    "several keys on a line": case(
        "Lat=41.25  Lon=-3.5  Hub-Height=164  Timezone=05.5   ASL-Height(avg. 3km-grid)=310\nFrom WRF\n"
        "YYYYMMDD HHMM  V(m/s) D(deg)\n" + rows("{t:%Y%m%d %H%M}  {s}  {d}"),
        164,
        "2021-03-13 18:30",
        "modelled",
        elevation_m=310,
    ),
    "keys in JSON": case(
        "# Renewables.ninja Wind (Point API) - 52.100, 4.200\n# Units: time in UTC, electricity in kW, wind_speed in m/s\n"
        '# {"params": {"lat": "52.1", "lon": "4.2", "dataset": "merra2", "height": "80", "turbine": "V90 2000"}}\n'
        "time,local_time,electricity,wind_speed\n" + rows("{t},{local},0.3,{s}"),
        80,
        kind="modelled",
        vane=False,
        latitude=52.1,
    ),
    "names over values": case(
        "Stationsnamn;Klimatnummer;Mäthöjd (meter över marken)\nIngenstans;10001;12.0\n\n"
        "Parameternamn;Beskrivning;Enhet\nVindriktning;medelvärde 10 min, 1 gång/tim;grader\n"
        "Vindhastighet;medelvärde 10 min, 1 gång/tim;meter per sekund\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)\n"
        "1990-01-01 00:00:00;2009-12-31 23:59:59;4.0;56.9;14.1\n2010-01-01 00:00:00;2021-04-01 08:00:00;5.0;57.0;14.0\n\n"
        "Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
        + rows("{t:%Y-%m-%d;%H:%M:%S};{d};G;{s};G"),
        12,
        name="Ingenstans",
        latitude=57.0,
        longitude=14.0,
        elevation_m=5.0,
        timezone="UTC",
    ),
    "rows of heights, units and statistics": case(
        "Time,Speed,Speed,Speed,Direction\nHeight,80,80,40,78\nUnit,mph,mph,mph,deg\nStatistic,Avg,Max,Avg,Avg\n"
        + rows("{t},{mph},44,{mph},{d}"),
        80,
    ),
    "a row of bare heights": case("Time,Speed,Speed,Dir\n,m/s,m/s,deg\n,60,30,58\n" + rows("{t},{s},{low},{d}"), 60),
    "labelled rows above the names": case(
        "location,Basel,Basel\nlat,47.5,47.5\nlon,7.5,7.5\nasl,279,279\nvariable,Wind Speed,Wind Direction\n"
        "unit,km/h,°\nlevel,80 m,80 m\nresolution,hourly,hourly\naggregation,None,None\n"
        "timestamp,Basel Wind Speed,Basel Wind Direction\n" + rows("{t:%Y%m%dT%H%M},{kmh},{d}"),
        80,
        latitude=47.5,
        elevation_m=279,
    ),
    "names over two rows": case(
        "Units: m/s\n\n\t\tTemp\tHi\tWind\tWind\tWind\tHi\tHi\nDate\tTime\tOut\tTemp\tSpeed\tDir\tRun\tSpeed\tDir\n"
        + rows("{t:%d/%m/%y\t%H:%M}\t8.1\t9.0\t{s}\t{en}\t1.2\t{g}\tN"),
    ),
    "a legend above": case(
        "Station Name: NOWHERE\nStation Height: 30 M \nLatitude:53.000  ,Longitude: -8.000\n\n"
        "date:  -  Date and Time (utc)\nrain:  -  Precipitation Amount (mm)\t\nmsl:   -  Mean Sea Level Pressure (hPa)\n"
        "wdsp:  -  Mean Wind Speed (knot)\nwddir: -  Predominant Wind Direction (degree)\n"
        "hm:    -  Highest ten minute mean wind speed (knot)\nddhm:  -  Wind Direction at max 10 min. mean (deg)\n"
        "ww:    -  Synop code for Present Weather\nsmd_wd:-  Soil Moisture Deficits(mm) well drained\nind:   -  Indicator\n\n"
        "date,ind,rain,msl,ind,wdsp,ind,ddhm,wddir,hm,ww,smd_wd\n"
        + rows("{t:%d-%b-%Y %H:%M},0,0.1,1010.2,2,{kt},2,10,{d},30,{n},{n}"),
        elevation_m=30,
        timezone="UTC",
    ),
    "a legend of unknown names below": case(
        "time,x1,x2,x3\n"
        + rows("{t},{d},{kmh},{g}")
        + "\nx1: 50-m wind direction (0 = N, 90 = E) (degree)\nx2: 50-m total wind speed (km/h)\nx3: Gust (m/s)\n",
        50,
    ),
    "a legend in Indonesian": case(
        ",ID WMO,:  96745\n,Nama Stasiun,:  Kemayoran\n,Lintang,:  -6.15\n,Bujur,:  106.84\n,Elevasi,:  4\n\n"
        "Tanggal,Tavg,ff_x,ddd_x,ff_avg,ddd_car\n"
        + rows("{t:%d-%m-%Y},27.5,{g},10,{s},{en} ", 1440)
        + "\nKeterangan :\n8888: data tidak terukur\nff_x: Kecepatan angin maksimum (m/s)\n"
        "ddd_x: Arah angin saat kecepatan maksimum (°)\nff_avg: Kecepatan angin rata-rata (m/s)\n"
        "ddd_car: Arah angin terbanyak (°)\n",
        latitude=-6.15,
    ),
    "a legend in cells": case(
        "Conventions,G,BADC-CSV,1\ntitle,G,uk-mean-wind-obs\nobservation_station,G,somewhere\nheight,G,25,m\n"
        "long_name,ob_end_time,Date and time at end of observation,1\nlong_name,mean_wind_dir,Mean wind direction,degrees\n"
        "long_name,mean_wind_speed,Mean wind speed,knots\ntype,mean_wind_speed,int\n"
        "long_name,mean_wind_speed_q,QC code - mean wind speed,1\ndata\n"
        "ob_end_time,id_type,id,mean_wind_dir,mean_wind_speed,max_gust_dir,max_gust_speed,mean_wind_dir_q,mean_wind_speed_q\n"
        + rows("{t},WIND,5401,{d},{kt},10,40,6,6")
        + "end data\n",
        first="2021-03-13 23:00",
    ),
    "channel blocks with heights in feet": case(
        "SDR\t7.03\n\n-----Site Information-----\nSite #\t12\nSite Elevation\t400\nLatitude\tN 044° 30.000'\n"
        "Longitude\tW 073° 15.000'\nTime offset (hrs)\t-5\n\n-----Sensor Information-----\n"
        "Channel #\t1\nType\t1\nDescription\tNRG #40 Anem. mph\nHeight\t164    ft\nScale Factor\t1.711\nUnits\tmph\n\n"
        "Channel #\t2\nType\t0\nDescription\tNo SCM Installed\nHeight\t\nUnits\t-----\n\n"
        "Channel #\t7\nType\t3\nDescription\t#200P Wind Vane\nHeight\t160    ft\nUnits\tdeg\n\n"
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH1Min\tCH2Avg\tCH7Avg\tCH7SD\tCH7Max\n"
        + rows("{t:%m/%d/%Y %H:%M:%S}\t{mph}\t1\t40\t0.5\t0\t{d}\t5\t3", 10),
        49.99,
        "2021-03-14 05:00",
        latitude=44.5,
        longitude=-73.25,
    ),
    "channel blocks with the height in the description": case(
        "NRG Systems Data Logger\nFile Created On (UTC):\t2025-06-16T05:00:01Z\nModel Number:\t9458\nTime Zone:\t-5\n\n"
        "Sensor History\nChannel:\t1\nDescription:\tNRG 200M Vane 58m\nUnits:\tdeg\nSerial Number:\t\nHeight:\t0.00\n\n"
        "Channel\t309\nDescription:\tAzimuth\nUnits:\tDegrees\n\n"
        "Channel:\t401\nDescription:\tThies FCA_60m\nUnits:\tm/s\nHeight:\t60.19\n\nData\n"
        "Timestamp\tCh309_Avg_Degrees\tCh1_Avg_deg\tCh1_Gust_Dir_deg\tCh401_Avg_m/s\tCh401_Min_m/s\tCh401_NotUsed\n"
        + rows("{t:%Y-%m-%dT%H:%M:%SZ}\t100\t{d}\t0\t{s}\t0.3\t0", 10),
        60.19,
        timezone="UTC-05:00",
    ),
    "blocks that no column names, in English units": case(
        "Site Elevation,1000,\nUnits,English,\nGust Speed,43\n\n[Channel01],\nDescription,NRG #40 Maximum Anemometer\n"
        "Height,66\nUnits,mph\n\n[Channel02],\nDescription,Vane\nHeight,60\nUnits,Degrees\n\n"
        "Time Stamp,Average Speed,Standard Deviation,Average Direction\n" + rows("{t},{mph},0.8,{d}", 10),
        20.12,
        elevation_m=304.8,
    ),
    "a legend whose keys hold the units": case(
        "# Time reference (hour);UT\n# Temperature (K);Temperature at 2 m above ground\n"
        "# Wind speed (km/h);Wind speed at 50 m above ground\n# MERRA-2 meteorological data\n"
        "# Date;UT time;Temperature;Wind speed\n" + rows("{t:%Y-%m-%d;%H:%M};280;{kmh}"),
        50,
        kind="modelled",
        vane=False,
    ),
    "hours since a date": case("time,ws,wd\nhours since 2021-03-14 02:00:00 +02,m s-1,degrees\n" + rows("{n},{s},{d}")),
    "serial numbers in the names": case(
        '"#","Date Time, GMT-05:00","Wind Speed, m/s (LGR S/N: 20123, SEN S/N: 204)","Wind Direction (SEN S/N: 207)"\n'
        + rows("{n},{local:%m/%d/%Y %I:%M:%S %p},{s},{d}")
    ),
    "rows with numbers of their own": case('"time" "ws" "wd"\n' + rows('"{n}" "{t}" {s} {d}')),
    "a service's column beside its conversion": case("date,wdsp,wind_speed_ms,wddir\n" + rows("{t},{kt},{s},{d}")),
    "limits in the names": case(
        "TimeStamp\tMeanWindSpeedUID_80.0m|Mean wind speed|L-1.00|U75.00\tDirectionUID_80.0m|Wind direction|L0.00|U360.00\n"
        + rows("{t}\t{s}\t{d}", 10),
        80,
    ),
    "a long footer of sections": case(
        "Date/time,Top 1;wind_speed;Avg,Top 1;wind_speed;Count,Vane;wind_direction;Avg,D1;Avg,V;Avg,addr\n"
        + rows("{t},{s},600,{d},{n}0,12.{n},{n}", 10)
        + "\n[System]\nname=Ridge\ntimezone=UTC+01:00\n"
        + "".join(f"key{n}=1,{n}\n" for n in range(300))
        + "[Top 1;wind_speed]\nunit=m/s\nsensor_height=101.5\nsensor_type=anemometer\n"
        "[Vane;wind_direction]\nunit=°\nsensor_height=98\n",
        101.5,
        "2021-03-13 23:00",
        name="Ridge",
    ),
    "a numbered list of fields": case(
        "File columns:\n1. Date\n2. Time of measurement\n3. True wind direction\n4. Wind speed (mph)\n5. Crosswind (mph)\n\n"
        + rows("{t:%Y-%m-%d,%H:%M:%S},{d},{mph},1.5"),
    ),
    "fields that run through levels": case(
        "[BOH]\nLowest level(LL m)=50\nHighest level(HL m)=55\nInterval(m)=5\nNo data=9999\n"
        "Data field 1: Date and Time(YYYYMMDD hh:mm)\nData field 2: Temperature sensor(deg C * 10)=True\n"
        "Data field 3,6: Speed m/s(LL to HL)\nData field 4,7: Dir degrees(LL to HL)\n"
        "Data field 5,8: Quality(S/N*10)(LL to HL)\n[EOH]\n[BOD]\n"
        + rows("{t:%Y%m%d %H:%M},125,{low},{d},60,{s},{d},55,", 10)
        + "[EOD]\n[EOF]\n",
        55,
    ),
    "UTC beside local time": case(
        "time_local,time_utc,ws_80m,wd_80m\n" + rows("{local},{t},{s},{d}"), 80, timezone="UTC-05:00"
    ),
    "a UTC date and time beside local ones": case(
        "Date,Time,Date (UTC),Time (UTC),ws,wd\n" + rows("{local:%Y-%m-%d,%H:%M},{t:%Y-%m-%d,%H:%M},{s},{d}"),
        timezone="UTC",
    ),
    "day of year, and HHMM under a zone": case(
        ",Year,DOY,MST,Avg Wind Speed @ 80m [m/s],Peak Wind Speed @ 80m [m/s],Avg Wind Direction @ 80m [deg],"
        "Friction Velocity [m/s]\n" + rows("0,{t:%Y},{doy},{hhmm},{s},{g},{d},0.3", 10),
        80,
        "2021-03-14 07:00",
    ),
    "a date, and a time under a zone": case(
        "DATE (MM/DD/YYYY),PST,Avg Wind Speed @ 33ft [m/s],Avg Wind Direction @ 33ft [deg from N]\n"
        + rows("{t:%m/%d/%Y,%H:%M},{s},{d}"),
        10.06,
        "2021-03-14 08:00",
    ),
    "a year in the notes": case("Year: 2021\nDay of year,Hour,ws,wd\n" + rows("{doy},{t:%H},{s},{d}")),
    "parts of a date under broken names": case(
        "hm,Station Number,Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local time,"
        "Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local standard time,Wind speed in km/h,"
        "Wind speed quality,Wind direction in degrees true,Speed of maximum windgust in last 10 minutes in  km/h,#\n"
        + rows("hm, 66037,{t:%Y,%m,%d,%H,%M},{t:%Y,%m,%d,%H,%M},{kmh},N,{d},70,#", 30),
    ),
    "codes and summaries beside the cup": case(
        "time,wind_speed,wind_speed_qc,wind_speed_2,DailyAverageWindSpeed,ff10,wind_dir\n"
        + rows("{t},{s},1,1,{rare},{rare},{d}"),
    ),
    "vector and radial speeds": case(
        "time,wspd_vec_mean,wspd_arith_mean,Radial wind speed,wdir_vec_mean\n" + rows("{t},{low},{s},-1.{n},{d}")
    ),
    "fluxes": case(
        "TIMESTAMP_START,TIMESTAMP_END,USTAR,u* (m/s),WS_1_1_1,WS_MAX_1_1_1,WD_1_1_1,W_SIGMA,V_SIGMA,PA\n"
        + rows("{t:%Y%m%d%H%M},{t:%Y%m%d%H%M},0.3,0.3,{s},{g},{d},0.4,0.5,99.1", 30),
    ),
    "a pressure called SP": case("time,SP,WS,WD\n" + rows("{t},990{n:02},{s},{d}")),
    "a model's column beside the mast's": case("time,ws_80m,ERA5_ws_100m,wd_80m\n" + rows("{t},{s},{g},{d}"), 80),
    "compass letters under Wind": case("Time,Wind,Wind Speed,Wind Gust\n" + rows("{t},{en},{mph} mph,0 mph")),
    "one value a row": case(
        "station_id,parameter,date,value,unit\n"
        + rows("7,wind_speed,{t},{kt},kn")
        + rows("7,wind_direction,{t},{d},deg")
    ),
    "a column of units": case("time,wind_speed,wind_speed_units,wind_dir\n" + rows("{t},{kt},knots,{d}")),
    "Turkish": case(
        ("Tarih;Saat;Rüzgar Hızı (km/sa);Rüzgar Yönü\n" + rows("{t:%d.%m.%Y;%H:%M};{kmh};{tr}")).encode("cp1254")
    ),
    "Indonesian": case("Waktu,Kecepatan Angin (m/detik),Arah Angin\n" + rows("{t},{s},{d}")),
    "Russian": case(
        ("Дата;Время;Скорость ветра на 40 м, м/с;Направление ветра\n" + rows("{t:%d.%m.%Y;%H:%M};{s};{d}")).encode(
            "cp1251"
        ),
        40,
    ),
    "Chinese": case(
        (
            "时间,测风塔70米风速(米/秒),测风塔70米最大风速(米/秒),风向\n"
            + rows("{t:%Y}年{t:%m}月{t:%d}日{t:%H}时,{s},{g},{zh}")
        ).encode("gbk"),
        70,
    ),
    "Japanese": case(
        (
            "ダウンロードした時刻：2024/08/16 15:37:14\n\n,東京,東京,東京,東京,東京\n年月日時,風速(m/s),風速(m/s),風速(m/s),風速(m/s),風速(m/s)\n"
            ",,,風向,風向,\n,,品質情報,,品質情報,均質番号\n" + rows("{t:%Y/%m/%d %H:%M:%S},{s},8,{ja},8,1")
        ).encode("cp932"),
    ),
    "Korean": case(
        ("지점,지점명,일시,기온(°C),풍속(m/s),풍속 QC플래그,풍향(16방위)\n" + rows("108,서울,{t},5,{s},,{d}")).encode(
            "cp949"
        )
    ),
    "Arabic": case("التاريخ,سرعة الرياح,اتجاه الرياح\n" + rows("{t},{s},{d}")),
    "Hindi": case("समय,हवा की गति,हवा की दिशा\n" + rows("{t},{s},{d}")),
    "Vietnamese": case("Thời gian,Tốc độ gió (m/s),Hướng gió\n" + rows("{t},{s},{d}")),
    "rp5": case(
        '# Weather station Somewhere\n#\n"Местное время в Москве";"T";"Po";"U";"DD";"Ff";"ff10";"VV"\n'
        + rows('"{t:%d.%m.%Y %H:%M}";"2.7";"743.4";"83";"Ветер, дующий с {ru}";"{s}";"{rare}";"10.0";'),
    ),
    "Météo-France": case(
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;FF;QFF;DD;QDD;FXY;FF2;VV\n"
        + rows("1014002;ARBENT;46.27;5.66;534;{t:%Y%m%d%H};{s};1;{d};1;{g};{low};20000"),
        name="ARBENT",
        elevation_m=534,
    ),
    "MeteoSwiss": case(
        "station_abbr;reference_timestamp;fkl010z0;fkl010z1;dkl010z0;fu3010z0\n"
        + rows("BAS;{t:%d.%m.%Y %H:%M};{s};{g};{d};{kmh}", 10),
        first="2021-03-13 23:50",
    ),
    "GSOD": case(
        "STATION,DATE,TEMP,WDSP,WDSP_ATTRIBUTES,MXSPD,GUST\n" + rows("7,{t:%Y-%m-%d},41,{kt},24,30,999.9", 1440),
        vane=False,
    ),
    "Meteostat": case("time,temp,dwpt,rhum,prcp,wdir,wspd,wpgt,pres,coco\n" + rows("{t},5,2,80,0,{d},{kmh},,1010,3")),
    "Meteostat without a header": case(rows("{t:%Y-%m-%d,%H},5.0,2.0,80,0.0,,{d},{kmh},,1010.0,,3")),
    "LCD 1": case(
        "STATION,DATE,REPORT_TYPE,HourlyWindDirection,HourlyWindSpeed,DailyAverageWindSpeed,REM\n"
        "72509014739,2021-03-13T18:59:00,SOD  ,,,9.9,\n"
        + rows("72509014739,{local:%Y-%m-%dT%H}:54:00,FM-15,{d},{mph},,METAR KBOS {t:%d%H}54Z 240{kt:02.0f}KT"),
        timezone="UTC-05:00",
    ),
    "LCD 2": case(
        "STATION,DATE,REPORT_TYPE,HourlyWindDirection,HourlyWindSpeed\n"
        + rows("USW00014739,{t:%Y-%m-%dT%H}:54:00,FM-15,{d},{s}\nUSW00014739,{t:%Y-%m-%dT%H}:20:00,FM-16,10,20.5"),
    ),
    "GHCNh": case(
        "Station_ID|Year|Month|Day|Hour|Minute|wind_direction|wind_speed|wind_speed_Quality_Code|wind_speed_Report_Type\n"
        + rows("USW1|{t:%Y|%m|%d|%H}|00|10|20.5|1|FM12\nUSW1|{t:%Y|%m|%d|%H}|51|{d}|{s}|5|FM15-METAR"),
        timezone="UTC",
    ),
    "NSRDB": case(
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Wind Speed Units,"
        "Cloud Type 0,Version\nNSRDB,1,-,-,-,39.5,-106.5,0,2400,-7,m/s,Clear,3.2.0\n"
        "Year,Month,Day,Hour,Minute,Wind Speed,Wind Direction,,,,,,\n" + rows("{t:%Y,%m,%d,%H},30,{s},{d},,,,,,"),
        2,
        kind="modelled",
        timezone="UTC-07:00",
        elevation_m=2400,
    ),
    "SAM CSV of a typical year": case(
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation\nTMY3,722780,Phoenix,AZ,USA,33.45,-111.98,-7,337\n"
        "Year,Month,Day,Hour,GHI,Tdry,Tdew,RH,Pres,Wspd,Wdir\n" + rows("{t:%Y,%m,%d,%H},0,9,1,50,978,{s},{d}"),
        first="2021-03-14 07:00",
        kind="typical_year",
        name="Phoenix",
    ),
    "SAM .srw": case(
        "1,city??,CO,country??,2014,39.7,-104.9,Not Available,1,8760\nWIND Toolkit data\nSpeed,Direction,Pressure,Speed\n"
        "m/s,Degrees,atm,m/s\n80,80,80,40\n" + rows("{s},{d},0.82,{low}"),
        80,
        "2014-01-01 00:00",
        "modelled",
        latitude=39.7,
    ),
    "PVGIS series": case(
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\nElevation (m):\t250\n\n\n"
        "time,G(i),H_sun,T2m,WS10m,Int\n"
        + rows("{t:%Y%m%d:%H}10,0.0,0.0,3.4,{s},0.0")
        + "\nWS10m: 10-m total wind speed (m/s)\n\nPVGIS (c) European Union, 2001-2021",
        10,
        kind="modelled",
        vane=False,
        elevation_m=250,
    ),
    "WindVector with four outputs": case(
        '"TOA5","S"\n"TIMESTAMP","WS_80m_WVc(1)","WS_80m_WVc(2)","WS_80m_WVc(3)","WS_80m_WVc(4)"\n"TS","m/s","m/s","m/s","m/s"\n'
        '"","WVc","WVc","WVc","WVc"\n' + rows('"{t}",{s},{low},{d},7.5', 10),
        80,
        "2021-03-13 23:50",
    ),
    "one-minute ASOS": case(
        "station,station_name,valid(UTC),sknt,drct,gust_drct,gust_sknt\n"
        + rows("ZZZ,X,{t:%Y-%m-%d %H:%M},{kt},{d},10,40", 1)
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_same_wind_comes_out_of_every_layout(name):
    content, height_m, first, kind, vane, site = CASES[name]
    recording = read(content)
    cups = [channel for channel in recording.channels if channel.quantity == "speed"]
    top_m = max(cup.height_m for cup in cups)
    (cup,) = (cup for cup in cups if cup.height_m == top_m)
    assert recording.values[cup.name].to_list() == pytest.approx(SPEEDS_MS, abs=1e-3)
    assert (cup.height_m, cup.height_assumed) == (height_m or 10, height_m is None)
    assert (times_of(recording)[0], recording.kind, recording.bad_line_count) == (first, kind, 0)
    assert {fact: getattr(recording.site, fact) for fact in site} == site
    vanes = [channel.name for channel in recording.channels if channel.quantity == "direction"]
    assert bool(vanes) == vane
    for name in vanes:
        assert (recording.values[name] % 360).to_list() == DIRECTIONS
    assert not [doubt for doubt in recording.doubts if doubt.code in ("unit", "column") and doubt.allows != "A"]
