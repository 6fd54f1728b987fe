"""Small tables with invented labels, saved in the code page that Windows uses for their language.

The labels were written by a model, and were in view when the detection's costs were chosen.
"""

import random

LABELS = {
    ("Russian", "cp1251"): (
        "Насос, Задвижка, Подшипник, Двигатель, Износ, Течь, "
        "Цех №2, Компрессор, отказ, ТЭЦ-5, Обрыв ремня, Клапан, "
        "Редуктор, Блок А, коррозия, Котёл, ГПА, вал, "
        "Север, Перегрев обмотки, Турбина, Трансформатор, Усталость, Трещина, "
        "Участок 7, Фильтр, замена, Муфта, Пермь, КИП, "
        "Шестерня, Утечка масла, Датчик, ось, Линия Б, заклинивание, "
        "Омск, НПС-3, Щётка, работает"
    ),
    ("Chinese", "gbk"): (
        "水泵, 阀门, 轴承, 电机, 磨损, 泄漏, 一号机组, 压缩机, 故障, "
        "北京, 皮带断裂, 减速器, 腐蚀, 锅炉, 泵A, 风机, 过热, 二车间, "
        "密封圈, 正常, 汽轮机, 变压器, 疲劳, 裂纹, 三号线, 滤芯, 更换, "
        "联轴器, 上海, 齿轮, 漏油, 传感器, 轴, 卡死, 沈阳, 继电器, "
        "短路, 甲班, 叶片, 运行中"
    ),
    ("Japanese", "cp932"): (
        "ポンプ, 弁, 軸受, モーター, 摩耗, 漏れ, 1号機, 圧縮機, 故障, "
        "東京, ベルト切れ, 減速機, 腐食, ﾎﾟﾝﾌﾟ, 送風機, 過熱, 第二工場, 打切り, "
        "表示灯, ﾍﾞｱﾘﾝｸﾞ, タービン, 変圧器, 疲労, き裂, 3号ライン, フィルタ, 交換, "
        "継手, 大阪, 歯車, 油もれ, センサ, 軸, 焼付き, 名古屋, ﾘﾚｰ, "
        "短絡, 基板, 羽根車, 稼働中"
    ),
    ("Korean", "cp949"): (
        "펌프, 밸브, 베어링, 전동기, 마모, 누설, 1호기, 압축기, 고장, "
        "울산, 벨트 파손, 감속기, 부식, 보일러, 축, 송풍기, 과열, 제2공장, "
        "중단, 호위함, 터빈, 변압기, 피로, 균열, 3번 라인, 필터, 교체, "
        "커플링, 창원, 기어, 누유, 센서, 팬, 고착, 여수, 계전기, "
        "단락, 기판, 임펠러, 가동중"
    ),
    ("Taiwanese", "cp950"): (
        "水泵, 閥門, 軸承, 馬達, 磨損, 洩漏, 一號機組, 壓縮機, 故障, "
        "台北, 皮帶斷裂, 減速機, 腐蝕, 鍋爐, 風扇, 過熱, 二廠, 油封, "
        "正常, 高雄, 渦輪機, 變壓器, 疲勞, 裂紋, 三號線, 濾芯, 更換, "
        "聯軸器, 新竹, 齒輪, 漏油, 感測器, 軸, 卡死, 台中, 繼電器, "
        "短路, 電路板, 葉片, 運轉中"
    ),
    ("German", "cp1252"): (
        "Kühler, Lüfter, Gehäuse, Verschleiß, Köln, Ölpumpe, "
        "Überlast, Stoßdämpfer, Rückschlag, 80 °C, Düse, Zündkerze, "
        "München, Ermüdung, Gebläse, Schweißnaht, Änderung, Förderband, "
        "Süd, 12 m³"
    ),
    ("French", "cp1252"): (
        "Genève, défaillance, étanchéité, Chaudière, arrêt, Échangeur, "
        "Pompe à eau, usé, Nîmes, n°3, Réducteur, fissuré, "
        "Orléans, Boîte, Vérin, contrôle, Pièce, Besançon, "
        "à changer, Cœur"
    ),
    ("Iberian", "cp1252"): (
        "Válvula, Cigüeñal, Corrosión, São Paulo, Manutenção, Tubería, "
        "Óleo, Dañado, Nº 4, Pistão, Piñón, Málaga, "
        "Vibração, Eléctrico, Presión, Brasília, Conexões, Batería, "
        "2ª línea, Ávila"
    ),
    ("Nordic", "cp1252"): (
        "Åre, Malmö, Tromsø, Kjøler, Läckage, Blæser, "
        "Växellåda, Århus, Jyväskylä, 5 µm, Göteborg, Bodø, "
        "Rör, Smøring, Fläkt, Västerås, Tætning, Öljy, "
        "Hämeenlinna, Ålesund"
    ),
    ("Polish", "cp1250"): (
        "Łożysko, Zużycie, Sprężarka, Łódź, Pęknięcie, Wał, "
        "Przekładnia, Gdańsk, Nieszczelność, Zawór, Sprzęgło, Wrocław, "
        "Zmęczenie, Koło zębate, Poznań, Śruba, Przekaźnik, Złącze, "
        "Żarówka, Tłok"
    ),
    ("Czech", "cp1250"): (
        "Čerpadlo, Ložisko, Opotřebení, Plzeň, Těsnění, Hřídel, "
        "Převodovka, Únik, Řemen, Průsak, Šroub, Třinec, "
        "Spínač, Pružina, Výměna, Měnič, Děčín, Zadření, "
        "Kolečko, Chladič"
    ),
    ("Ukrainian", "cp1251"): ("Підшипник, Двигун, Київ, відмова, Знос, Тріщина, Львів, З'єднання, Котел, Засувка"),
    ("Italian", "cp1252"): ("Unità 2, Forlì, Umidità, più usato, Cantù, Velocità, è guasto, Cefalù, Città, Ø 40"),
    ("Hungarian", "cp1250"): ("Szivattyú, Győr, Hűtő, Csapágy, Tömítés, Szűrő, Hajtómű, Erőmű, Törés, Cső"),
}
ROWS = 12


def tables(language, distinct, count):
    """Tables under an English header, each with so many distinct labels. The language is a key of LABELS."""
    generator = random.Random(0)
    for _ in range(count):
        chosen = generator.sample(LABELS[language].split(", "), distinct)
        rows = [f"{chosen[row % distinct]},{row + 1},{generator.randrange(9)}\n" for row in range(ROWS)]
        yield "unit,age,failures\n" + "".join(rows)
