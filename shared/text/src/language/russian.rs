//! Russian, the main language of the Cyrillic script.

use frostem::Algorithm;

use super::column_words::RUSSIAN_COLUMNS;
use super::definition::{ConditionWords, Detection, Language, Notation, QueryWords, Stemming};
use super::import_words::{DOLLARS, ImportWords};
use crate::scripts::is_cyrillic_word;

pub const RUSSIAN: Language = Language {
    code: "ru",
    stemming: Stemming { extra_stems: noun_stems, ..Stemming::snowball(Algorithm::Russian, is_cyrillic_word) },
    // No other language shares the script.
    detection: Detection { own_letters: &[], is_typical: |_| false },
    query: QueryWords {
        stop_words: "и или а но в во на с со к по у о об от до из за для при я мы мне нам меня мой моя мое мои это \
            кто что где как какой нибудь бы ли есть может можно пожалуйста ищу ищем ищется нужен нужна нужно нужны \
            надо требуется хочу хотел хотела подскажите посоветуйте",
        ambiguous_stop_words: &[],
        request_phrases: "купить, куплю, найти, кто продает, рядом, поблизости, недалеко",
        or_operator: "ИЛИ",
        prepositions: "для с со без из от к на в во под по",
        thing_comes_first: true,
        is_describing,
        conditions: CONDITIONS,
    },
    units: &[
        ("inch", "дюйм дюйма дюймов дюймы дюймовый дюймовая дюймовое дюймовые"),
        ("ft", "фут фута футов футовый"),
        ("mm", "мм миллиметр миллиметра миллиметров"),
        ("cm", "см сантиметр сантиметра сантиметров"),
        ("m", "м метр метра метров метровый метровая"),
        ("km", "км километр километра километров"),
        ("l", "л литр литра литров литровый литровая литровое литровые"),
        ("ml", "мл миллилитр миллилитра миллилитров"),
        ("gram", "грамм грамма граммов"),
        ("mg", "мг"),
        ("kg", "кг килограмм килограмма килограммов"),
        ("volt", "вольт вольта"),
        ("watt", "вт ватт ватта"),
        ("kw", "квт киловатт киловатта"),
        ("amp", "ампер ампера"),
        ("mah", "мач"),
        ("ah", "ач"),
        ("hz", "гц герц"),
        ("mhz", "мгц"),
        ("ghz", "ггц"),
        ("mb", "мб мегабайт мегабайта"),
        ("gb", "гб гигабайт гигабайта гигабайтов"),
        ("tb", "тб терабайт терабайта"),
        ("piece", "шт"),
        ("degree", "градус градуса градусов"),
        ("dioptre", "дптр диоптрия диоптрии диоптрий"),
        ("plus", "плюс"),
    ],
    notation: NOTATION,
    wanted_markers: &["ищу", "куплю", "требуется"],
    import: IMPORT,
    columns: RUSSIAN_COLUMNS,
};

const NOTATION: Notation = Notation {
    unit_phrases: &[
        ("celsius", &["градусов цельсия", "градуса цельсия", "градусов по цельсию", "градуса по цельсию"]),
        ("hp", &["л.с", "л. с."]),
    ],
    doubtful_units: &[("volt", "в"), ("amp", "а"), ("gram", "г гр"), ("celsius", "с"), ("hp", "лс")],
    minus: "минус",
    before_minus: &["до", "от"],
    // Not модель or размер, which a preposition often follows.
    before_letter: "тип типа класс класса категория категории витамин витамина витамином витамины буква",
    after_letter: &["класс"],
};

const CONDITIONS: ConditionWords = ConditionWords {
    at_most: &["до", "дешевле", "не дороже", "максимум", "не более"],
    at_least: &["от", "дороже", "не дешевле"],
    between: &[],
    and: &[],
    free: &["даром", "бесплатно", "отдам даром", "отдам бесплатно", "в дар", "задаром"],
    free_at_start: &["бесплатный", "бесплатная", "бесплатное", "бесплатные", "бесплатную"],
    asking: &[],
    not_free: &["доставка", "доставку", "замер", "выезд", "консультация", "парковка", "диагностика"],
    anything: &["вещи", "все", "всякое"],
    near_me: &["рядом", "рядом со мной", "поблизости", "недалеко", "возле меня"],
    in_town: &["в", "во"],
    not_before_town: &[
        "сделано",
        "сделан",
        "сделана",
        "произведено",
        "изготовлено",
        "переезд",
        "доставка",
        "поездка",
        "билет",
        "билеты",
    ],
    town_endings: &[
        ("е", ""),
        ("е", "а"),
        ("е", "ь"),
        ("е", "о"),
        ("и", "ь"),
        ("ии", "ия"),
        ("ах", "ы"),
        ("ах", "и"),
        ("ем", "ий"),
        ("ом", "ый"),
        ("ом", "ий"),
        ("ых", "ые"),
    ],
};

fn is_describing(word: &str) -> bool {
    word == "бу"
        || ["ый", "ий", "ая", "яя", "ое", "ые", "ую", "ого", "ых", "кие", "ной"].iter().any(|end| word.ends_with(end))
}

/// Snowball takes many Russian nouns for verbs (диван, кровать) and knows no fleeting vowels (щенок, щенки).
/// Returns the stems that the noun's other forms get, so that all its forms find each other.
fn noun_stems(word: &str, main_stem: &str) -> Vec<String> {
    const ENDINGS: [char; 9] = ['а', 'е', 'и', 'о', 'у', 'ы', 'ю', 'я', 'ь'];
    let bare = word.strip_suffix(ENDINGS).unwrap_or(word);
    if bare.ends_with(ENDINGS) || bare.ends_with('й') || bare.chars().count() < 3 {
        return Vec::new();
    }
    let fleeting = [("ок", "к"), ("ек", "к"), ("ец", "ц"), ("ер", "р"), ("ень", "н"), ("ол", "л"), ("ел", "л")];
    let shortened = fleeting.iter().find_map(|(long, short)| {
        word.strip_suffix(long).filter(|root| root.chars().count() >= 3).map(|root| [root, short].concat())
    });
    [bare.to_owned()].into_iter().chain(shortened).filter(|stem| stem != main_stem).collect()
}

const IMPORT: ImportWords = ImportWords {
    headers: &[
        ("type", 1, "тип"),
        ("external_id", 1, "артикул"),
        ("external_id", 3, "код, идентификатор"),
        ("title", 1, "заголовок"),
        ("title", 2, "название, наименование"),
        ("title", 3, "номенклатура"),
        ("title", 4, "товар, услуга, блюдо"),
        ("description", 1, "описание"),
        ("description", 3, "краткое описание"),
        ("description", 4, "текст, состав"),
        ("category", 1, "категория"),
        ("category", 2, "категории"),
        ("category", 3, "рубрика, раздел, группа"),
        ("category", 5, "тип, вид"),
        ("subcategory", 1, "подкатегория, подраздел, подгруппа"),
        ("price", 1, "цена"),
        ("price", 2, "розничная цена, цена продажи"),
        ("price", 3, "стоимость"),
        ("currency", 1, "валюта"),
        ("location", 1, "координаты"),
        ("town", 1, "город"),
        ("town", 2, "населенный пункт"),
        ("region", 1, "регион, область"),
        ("country", 1, "страна"),
        ("lat", 1, "широта"),
        ("lng", 1, "долгота"),
        ("status", 1, "статус"),
        ("status", 2, "опубликован, активность"),
        ("availability_status", 1, "наличие, в наличии"),
        (
            "images",
            1,
            "фото, фотография, фотографии, изображение, изображения, картинка, ссылка на фото, ссылка на \
             изображение",
        ),
        ("tags", 1, "теги, тэги, метки"),
        ("search_keywords", 1, "ключевые слова"),
        ("expires_at", 1, "действует до, действительно до, актуально до"),
        ("contact", 1, "контакт, контакты"),
        ("contact", 2, "телефон"),
        ("negotiable", 1, "торг"),
        ("brand", 1, "бренд, марка"),
        ("brand", 2, "производитель"),
        ("model", 1, "модель"),
        ("price_unit", 1, "единица измерения, ед изм, единица"),
        ("delivery_cost", 1, "стоимость доставки"),
        ("specifications", 1, "технические характеристики, характеристики"),
        ("quantity_available", 1, "количество, кол во, остаток"),
        ("delivery_available", 1, "доставка"),
        ("delivery_radius_km", 1, "радиус доставки"),
        ("booking_required", 1, "по записи"),
        ("service_radius_km", 1, "радиус выезда"),
        ("remote_service", 1, "удалённо, удаленно"),
        ("requirements", 1, "требования"),
        ("duration_estimate", 1, "длительность, продолжительность"),
        ("certifications", 1, "сертификаты"),
        ("listing_type", 1, "тип объявления"),
        ("condition", 1, "состояние"),
        ("pickup_available", 1, "самовывоз"),
    ],
    header_fillers: &["товара", "товаров", "объекта", "услуги", "блюда", "в", "за", "шт", "ед", "км", "с", "ндс"],
    woocommerce_headers: &[
        ("Type", "Тип"),
        ("SKU", "Артикул"),
        ("Parent", "Родительский"),
        ("Name", "Имя"),
        ("Description", "Описание"),
        ("Short description", "Краткое описание"),
        ("Categories", "Категории"),
        ("Brands", "Бренды"),
        ("Tags", "Метки"),
        ("Published", "Опубликован"),
        ("Visibility in catalog", "Видимость в каталоге"),
        ("Date sale price starts", "Дата начала действия скидки"),
        ("Date sale price ends", "Дата окончания действия скидки"),
        ("Sale price", "Акционная цена"),
        ("Regular price", "Базовая цена"),
        ("In stock?", "В наличии?"),
        ("Stock", "Запасы"),
        ("Images", "Изображения"),
    ],
    yes: &["да", "истина", "есть"],
    no: &["нет", "ложь"],
    no_value: &["н/д"],
    totals: &["итого", "всего"],
    spreadsheet_errors: &["#Н/Д", "#ЗНАЧ!", "#ССЫЛКА!"],
    listing_types: &[("product", &["товар"]), ("service", &["услуга"])],
    statuses: &[
        ("active", &["активно", "активен", "активный", "опубликован", "опубликовано", "в продаже", "не продано"]),
        ("draft", &["черновик"]),
        (
            "paused",
            &[
                "неактивно",
                "неактивен",
                "архив",
                "архиве",
                "архивный",
                "в архиве",
                "удалён",
                "удален",
                "бронь",
                "резерв",
            ],
        ),
        ("paused", &["скрыт", "скрыто", "скрыть", "снят", "снято", "снят с продажи", "снято с продажи"]),
        ("sold", &["продано", "продан", "продана", "проданы", "дата продажи"]),
    ],
    availabilities: &[
        ("available", &["в наличии", "есть в наличии", "на складе"]),
        ("out_of_stock", &["нет в наличии", "нет на складе", "отсутствует", "распродано", "закончился"]),
    ],
    count_units: &["шт", "штук", "ч"],
    kilometres: &["км"],
    currencies: &[
        (&["EUR"], &["евро"]),
        (DOLLARS, &["долл"]),
        (&["RUB", "BYN"], &["р", "руб", "рубль", "рубля", "рублей", "рублях"]),
        (&["UAH"], &["грн"]),
        (&["KZT"], &["тг", "тенге"]),
    ],
    price_free: &["бесплатно", "даром", "отдам даром"],
    price_on_request: &["по запросу"],
    price_negotiable: &["договорная", "торг"],
    price_from: &["от "],
    price_per: &[" за "],
    months: [
        &["янв"],
        &["фев"],
        &["мар"],
        &["апр"],
        &["май", "мая"],
        &["июн"],
        &["июл"],
        &["авг"],
        &["сен"],
        &["окт"],
        &["ноя"],
        &["дек"],
    ],
    weekdays: &[],
    date_fillers: &["г", "года", "в"],
    time_suffixes: &[],
};
