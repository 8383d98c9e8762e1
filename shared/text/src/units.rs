//! Units of measure, which after a number are one word however they are written.

/// The unit's one name. `in` is left to the caller, being mostly a preposition.
pub(crate) fn unit(word: &str) -> Option<&'static str> {
    Some(match word {
        "inch" | "inches" | "zoll" | "дюйм" | "дюйма" | "дюймов" => "inch",
        "ft" | "foot" | "feet" => "ft",
        "yd" | "yds" | "yard" | "yards" => "yard",
        "mm" | "millimeter" | "millimeters" | "мм" => "mm",
        "cm" | "centimeter" | "centimeters" | "zentimeter" | "см" => "cm",
        "m" | "meter" | "meters" | "metre" | "metres" | "м" | "метр" | "метра" | "метров" => "m",
        "km" | "kilometer" | "kilometers" | "км" => "km",
        "gal" | "gals" | "gallon" | "gallons" => "gallon",
        "qt" | "quart" | "quarts" => "quart",
        "l" | "ltr" | "liter" | "liters" | "litre" | "litres" | "л" | "литр" | "литра" | "литров" => {
            "l"
        }
        "ml" | "мл" => "ml",
        "lb" | "lbs" | "pound" | "pounds" => "lb",
        "oz" | "ounce" | "ounces" => "oz",
        "kg" | "kilo" | "kilos" | "kilogramm" | "кг" => "kg",
        "v" | "volt" | "volts" | "вольт" => "volt",
        "w" | "watt" | "watts" | "вт" | "ватт" => "watt",
        "kw" | "квт" => "kw",
        "amp" | "amps" | "ampere" | "ампер" => "amp",
        "hp" | "horsepower" => "hp",
        "mah" | "мач" => "mah",
        "mb" | "мб" => "mb",
        "gb" | "gigabyte" | "gigabytes" | "гб" => "gb",
        "tb" | "terabyte" | "terabytes" | "тб" => "tb",
        "pc" | "pcs" | "piece" | "pieces" | "stk" | "stuck" | "шт" => "piece",
        "pk" | "pack" | "packs" => "pack",
        _ => return None,
    })
}
