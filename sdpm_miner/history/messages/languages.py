"""This module reads subjects that are not English: gitmoji, and eight other languages.

Each expression is searched in a lower-case subject. Those for languages written without spaces,
and for those that inflect, match parts of words.
"""

# ruff: noqa: RUF001
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

# The type of conventional commit that each stands for; see gitmoji.dev.
_GITMOJI = {
    "fix": "🐛 :bug: 🐞 :beetle: 🚑 :ambulance: 🩹 :adhesive_bandage: 🔒 :lock:",
    "revert": "⏪ :rewind:",
    "feat": "✨ :sparkles: 🎉 :tada: 💥 :boom: 🌐 :globe_with_meridians:",
    "refactor": "♻ :recycle: 🚚 :truck: 🔥 :fire: ⚰ :coffin: 🎨 :art: ⚡ :zap: 🔖 :bookmark:",
    "docs": "📝 :memo: 📚 :books: ✏ :pencil2: :pencil: 💡 :bulb: 📄 :page_facing_up:",
    "lint": "🚨 :rotating_light: 🏷 :label:",
    "test": "✅ :white_check_mark: 🧪 :test_tube: 📸 :camera_flash:",
    "ci": "💚 :green_heart: 👷 :construction_worker:",
    "deps": "⬆ :arrow_up: ⬇ :arrow_down: 📌 :pushpin:",
}
_TYPE_OF_EMOJI = {emoji: kind for kind, emojis in _GITMOJI.items() for emoji in emojis.split()}
_LEADING_EMOJI = lazy_pattern(r"(:\w+:|[^\w\x00-\x7f])\ufe0f?[\s:]*")
_BRACKETS = str.maketrans("【】〔〕「」", '[][]""')


class _Language(NamedTuple):
    """A language is four regular expressions, one for each kind of word."""

    repair: str  # makes a fix, unless of something cosmetic
    failure: str  # makes a fix, unless the subject adds something
    addition: str
    cosmetic: str


_CHINESE = _Language(
    repair="修复|修復|修正|纠正|糾正|更正|修补|解决|解決(?!策)|修改.*(?:问题|問題|错误|錯誤)",
    failure="崩溃|崩潰|闪退|死锁|死循环|泄漏|泄露|空指针|越界|溢出|报错|乱码|失效|缺陷|漏洞",
    addition="新增|添加|增加|支持|实现|實現",
    cosmetic="错别字|錯別字|错字|錯字|拼写|拼寫|笔误|文档|文檔|注释|註釋|註解|文案|代码格式|代码风格"
    "|缩进|警告|测试|測試|单测|冲突|衝突",
)
_JAPANESE = _Language(
    repair="直し[たま]|直す|バグ.?対応|不具合.?対応|解消",  # 修正 is above
    failure="不具合|(?<!デ)バグ|クラッシュ|落ちる|リーク|デグレ|デッドロック",
    addition="追加|実装",
    cosmetic="誤字|脱字|タイポ|ドキュメント|コメント(?:を|の)?修正|インデント|文言|テスト|微修正|指摘"
    "|コンフリクト",
)
_KOREAN = _Language(  # 수정 alone is any edit
    repair="해결|고침|고쳤|픽스|(?:오류|에러|문제|이슈|현상).{0,8}수정",
    failure="(?<!디)버그|크래시|충돌.?(?:현상|문제)|누수",
    addition="추가|구현",
    cosmetic="오타|오탈자|맞춤법|문서|주석|들여쓰기|린트|경고|테스트|충돌 ?해결",
)
_RUSSIAN = _Language(
    repair=r"\b(?:исправ|почин|устран[еияё]|(?:по|за|баг|хот)?фикс(?:ы|ил\w*|\b)|пофикш)",
    failure=r"\b(?:баг(?:а|и|ов)?\b|падени|утечк|краш|зависани)",
    addition=r"\b(?:добав|реализ)",
    cosmetic="опечат|орфограф|документаци|комментари|отступ|стил[ьяе]|предупрежден|линт|тест"
    "|конфликт",
)
_GERMAN = _Language(
    repair=r"\b(?:beheb|behob|korrigi?er|reparier|gefixt|(?:fehler)?korrektur|fehlerbehebung)",
    failure=r"\b(?:absturz|abstürz|speicherleck|endlosschleife|fehler (?:bei|beim|in|im)\b)",
    addition=r"hinzu|\bneue[rs]?\b",
    cosmetic=r"tippfehler|schreibfehler|rechtschreib|\bdoku\b|dokumentation|kommentar|formatierung"
    "|einrückung|warnung|übersetzung",
)
_SPANISH = _Language(
    repair=r"\b(?:corre[gj]i|corrig[ei]|corrij[ao]|correcci[oó]n|arregl|solucion(?:a|o\b)"
    r"|repar(?:a|ar|ad[oa]s?|ando|o)\b)",
    failure=r"\b(?:fallos? (?:al|en|de)|fuga de memoria|cuelgue|error al)\b",
    addition=r"\b(?:añad|agreg)",
    cosmetic=r"\berratas?\b|ortogr[aá]f|tipogr[aá]f|documentaci[oó]n|coment[aá]rio|\bestilo"
    r"|indentaci|advertencia|\bpruebas?\b|traducci|conflicto",
)
_PORTUGUESE = _Language(
    repair=r"\b(?:correc?[cç](?:[aã]o|[oõ]es)\b|consert)",  # corrigir is above
    failure=r"\b(?:falha (?:ao|n[ao]|em)|vazamento|travamento|erro ao)\b",
    addition=r"\b(?:adicion|inclu[ií])",
    cosmetic=r"digita[cç]|documenta[cç]|formata[cç]|identa[cç]|indenta[cç]|\btestes?\b|tradu[cç]"
    "|conflito",
)
_FRENCH = _Language(
    repair=r"\b(?:corrigé|correctifs?\b|corrections? (?:d[eu']|des\b)|répar|résou[dt]|résolu\b)",
    failure=r"\b(?:plantage|bogue|fuite (?:de )?mémoire|régression)",
    addition=r"\bajout",
    cosmetic=r"coquille|\bfautes?\b|orthographe|commentaire|formatage|avertissement|traduction"
    r"|conflit\b",
)
_IN_OTHER_SCRIPTS = (_CHINESE, _JAPANESE, _KOREAN, _RUSSIAN)
_IN_LATIN_SCRIPT = (_GERMAN, _SPANISH, _PORTUGUESE, _FRENCH)

# Developers everywhere borrow these. No word boundary parts them from Chinese or Japanese.
_BORROWED_COSMETIC = lazy_pattern(
    r"(?<![a-z])(?:typos?|readme|changelog|docs?|documentation|(?:es)?lint|tests?|ci|warnings?)"
    r"(?![a-z])"
)
# Every word of repair or failure in Latin script holds one of these, or a letter beyond ASCII.
_LATIN_SIGNS = lazy_pattern(
    "corr[ei]|korr|beh[eo]b|repar|gefixt|fehler|absturz|leck|schleife|arregl|solucion|consert"
    "|fallo|falha|fuga|cuelgue|error al|erro ao|amento|plantage|bogue"
)


def with_plain_marks(subject: str) -> str:
    """Turn full-width letters and brackets into ASCII, and a gitmoji into a type such as "fix:"."""
    if not subject.isascii():
        subject = unicodedata.normalize("NFKC", subject).translate(_BRACKETS)
    if (emoji := _LEADING_EMOJI.match(subject)) and emoji[1] in _TYPE_OF_EMOJI:
        rest = subject[emoji.end() :]
        says_it_too = rest.lower().startswith(("fix(", "revert"))
        return rest if says_it_too else f"{_TYPE_OF_EMOJI[emoji[1]]}: {rest}"
    return subject


def verdict_in_other_language(subject: str) -> bool | None:
    """Tell whether a subject reports a fix, or return None if these languages cannot say."""
    is_ascii = subject.isascii()
    if is_ascii and not _LATIN_SIGNS.search(subject):
        return None
    repair, failure, addition, cosmetic = _expressions(is_ascii)
    tells_fix = repair.search(subject) or (failure.search(subject) and not addition.search(subject))
    if tells_fix:
        return not (cosmetic.search(subject) or _BORROWED_COSMETIC.search(subject))
    return False if not is_ascii and cosmetic.search(subject) else None  # as in "fix: 错别字"


@cache
def _expressions(only_latin: bool) -> list[re.Pattern[str]]:
    languages = _IN_LATIN_SCRIPT if only_latin else _IN_LATIN_SCRIPT + _IN_OTHER_SCRIPTS
    return [re.compile("|".join(choices)) for choices in zip(*languages, strict=True)]
