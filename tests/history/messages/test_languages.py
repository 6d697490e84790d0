# ruff: noqa: RUF001
import pytest

from sdpm_miner.history.messages.rule import FixRule

FIXES = {
    "gitmoji": ["🐛 Keep the basket", "🚑️ Reopen the till", ":bug: Totals", "⏪️ Cache prices"],
    "full width": ["ｆｉｘ：totals", "【BUG】totals", "fix：登录超时"],
    "Chinese": [
        "修复登录超时",
        "解决列表为空时崩溃",
        "修改分页的问题",
        "修復匯出亂碼",
        "修改登录bug",
    ],
    "Japanese": ["ログインできないバグを直した", "税率の計算を修正", "起動時のクラッシュに対応"],
    "Korean": ["로그인 오류 수정", "메모리 누수 해결", "장바구니 버그"],
    "Russian": ["Исправил расчёт налога", "Починили экспорт", "Фикс падения при входе"],
    "German": ["Fehler beim Export behoben", "Steuersatz korrigiert", "Absturz beim Start"],
    "Spanish": ["Corrige el cálculo del IVA", "Arreglado el inicio", "Soluciona fallo al exportar"],
    "Portuguese": ["Corrigido o cálculo do frete", "Conserta o login", "Correções no carrinho"],
    "French": ["Corrige le calcul de la TVA", "Correction du panier", "Répare la connexion"],
}
OTHERS = {
    "gitmoji": ["📝 Fix the example", ":pencil2: Fix a name", "💚 Fix the build", "🐛 Fix a typo"],
    "full width": ["ｄｏｃｓ：fix totals", "fix：错别字"],
    "Chinese": [
        "修复错别字",
        "修正文档链接",
        "修复单元测试",
        "添加崩溃上报",
        "解决合并冲突",
        "优化查询",
    ],
    "Japanese": ["誤字を修正", "READMEを修正", "デバッグ用のログ", "テストを修正", "検索を追加"],
    "Korean": ["오타 수정", "문서 오류 수정", "버튼 색상 수정", "디버그 로그", "검색 기능 추가"],
    "Russian": ["Исправлена опечатка", "Исправил тесты", "Фиксированная ширина", "Добавлен поиск"],
    "German": ["Tippfehler korrigiert", "Fehler in der Doku behoben", "Fehlermeldung hinzugefügt"],
    "Spanish": ["Corrige erratas", "Corregir la documentación", "Añade búsqueda", "Arregla tests"],
    "Portuguese": ["Corrige erro de digitação", "Correção dos testes", "Adiciona busca"],
    "French": ["Corrige une coquille", "Correction du README", "Ajoute la recherche"],
    "English": ["Reparameterize the prior", "Draw the corridor", "Behold the basket"],
}


@pytest.mark.parametrize("kind", FIXES)
def test_a_fix_is_recognised(kind):
    assert [subject for subject in FIXES[kind] if not FixRule().matches(subject)] == []


@pytest.mark.parametrize("kind", OTHERS)
def test_other_work_is_no_fix(kind):
    assert [subject for subject in OTHERS[kind] if FixRule().matches(subject)] == []
