//! The words that only build a sentence. They say nothing of a need, and are never the thing that is asked for.
//! The build script reads this same file. Every word is folded.

pub struct Grammar {
    /// Articles, pronouns, prepositions, auxiliary verbs and the commonest adverbs.
    pub function_words: &'static str,
    /// Words that show a query to describe a situation, as in "the tap is dripping", rather than to name a thing.
    pub statement_words: &'static str,
}

pub const ENGLISH: Grammar = Grammar {
    function_words: "the and for with from into onto over under after before while when where what which who how why \
        this that these those there here some any all every each our your his her their its them they you she him \
        someone somebody anyone something anything somewhere thing things stuff has have had does did will would \
        could should must get gets got need needs want wants looking searching very really just still again always \
        also more much many out off down about around but than then because without",
    statement_words: "is are was were been my im ive not too nothing nowhere nobody never cant cannot wont dont \
        doesnt didnt isnt arent keeps",
};

pub const GERMAN: Grammar = Grammar {
    function_words: "der die das den dem des ein eine einen einem einer eines und oder aber fur mit von vom zum zur \
        auf aus bei beim aufs ins uber unter vor nach ohne gegen durch wenn weil dass wer wie was womit worin \
        ich wir ihr sie mir mich uns euch sich unser unsere euer eure ihre ihren ihnen sein seine meinen meinem meiner \
        alle allen alles jeder jede jedes etwas jemand jemanden sachen habe haben hab kann konnen soll sollen muss \
        mussen will wollen mochte brauche suche werden sehr viel viele mehr schon noch nur auch immer wieder ganz",
    statement_words: "ist sind war wird bin mein meine nicht nichts kein keine keinen niemand nie wohin standig dauernd",
};

pub const RUSSIAN: Grammar = Grammar {
    function_words: "для при над под без про через после перед между или что чем чего как где кто когда пока если \
        чтобы это этот эта эти весь вся все всю всех мне нам вам вас нас меня себя свой свою свои ваш ваши вашего \
        наш наши моего моей моих его она они есть быть был была были может можно могу надо нужно нужен нужна хочу ищу \
        очень уже еще только тоже опять много мало вещи то нибудь",
    statement_words: "не нет некуда негде некому нечем нечего некогда куда будет мой моя мое мои слишком постоянно",
};

impl Grammar {
    pub fn words(&self) -> impl Iterator<Item = &'static str> {
        self.function_words.split_whitespace().chain(self.statement_words.split_whitespace())
    }
}
