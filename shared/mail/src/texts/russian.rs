//! The texts in Russian. They are model-written.

use nearby_market_core::bookings::BookingStatus;
use nearby_market_core::mail::MailKind;

use super::definition::Texts;

pub(super) static TEXTS: Texts = Texts {
    kind: |kind| match kind {
        MailKind::Messages => "Новые сообщения",
        MailKind::Bookings => "Изменения в бронированиях",
        MailKind::Reviews => "Новые отзывы",
        MailKind::Invitations => "Приглашения в организации",
        MailKind::Matches => "Новые объявления по вашим поискам",
        MailKind::PriceDrops => "Снижение цен в избранном",
    },
    time_format: "%d.%m.%Y, %H:%M",
    decimal_mark: ',',

    new_messages: |count| match (count % 10, count % 100) {
        _ if count == 1 => "Новое сообщение".to_owned(),
        (0 | 5.., _) | (_, 11..=14) => format!("{count} новых сообщений"),
        (1, _) => format!("{count} новое сообщение"),
        _ => format!("{count} новых сообщения"),
    },
    from_sender: |name| format!("Пишет {name}"),
    booking: |status| match status {
        BookingStatus::Requested => "Новый запрос на бронирование",
        BookingStatus::Confirmed => "Бронирование подтверждено",
        BookingStatus::Declined => "Бронирование отклонено",
        BookingStatus::Cancelled => "Бронирование отменено",
        BookingStatus::Completed => "Бронирование завершено",
    },
    booking_lapsed: "На запрос не ответили вовремя",
    new_review: "Новый отзыв",
    rating: |stars| format!("Оценка: {stars} из 5"),
    invitation: "Приглашение в организацию",
    new_match: "Новое объявление",
    matched_by: |search| format!("По вашему поиску «{search}»"),
    price_drop: "Цена снижена",
    listing_gone: "Объявление, которого больше нет",
    more: |count| format!("И ещё {count}"),
    open: "Открыть в Nearby",
    why_sent: "Вы получили это письмо, потому что указали свой адрес в Nearby. \
        Ответ на него не дойдёт до других пользователей.",
    unsubscribe: "Отписаться",
    settings: "Настройки почты",

    confirm_subject: "Подтвердите адрес электронной почты",
    confirm_text: |hours| {
        format!("Подтвердите этот адрес, чтобы получать письма от Nearby. Ссылка действует {hours} ч.")
    },
    confirm: "Подтвердить адрес",
    confirm_ignore: "Если вы этого не запрашивали, ничего не делайте: уведомления приходить не будут.",

    confirmed_title: "Адрес подтверждён",
    confirmed_text: "Теперь Nearby будет писать вам, когда появится что-то новое.",
    unsubscribe_question: "Отписаться от этих писем?",
    unsubscribed_title: "Вы больше не будете получать эти письма",
    dead_link_title: "Эта ссылка больше не действует",
    dead_link_text: "Её срок истёк, либо адрес был изменён или удалён.",
};

#[cfg(test)]
mod tests {
    use super::TEXTS;

    #[test]
    fn a_count_of_messages_takes_its_plural_form() {
        assert_eq!(
            [2, 5, 11, 12, 21, 24].map(TEXTS.new_messages),
            [
                "2 новых сообщения",
                "5 новых сообщений",
                "11 новых сообщений",
                "12 новых сообщений",
                "21 новое сообщение",
                "24 новых сообщения",
            ]
        );
    }
}
