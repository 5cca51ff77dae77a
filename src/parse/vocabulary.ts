// Words that settle what the project's files and a block's own code leave open. They match lower-case prose.

/** Stems, parted by commas. One in a script that has spaces must start a word; a trailing `_` makes it end one too. */
function anyOf(stems: string): string {
  const alternatives = stems.split(/\s*,\s*/).map((stem) => {
    const start = /^[\p{sc=Latin}\p{sc=Cyrillic}]/u.test(stem.trim()) ? "(?<!\\p{L})" : "";
    return start + stem.trim().replace(/_$/, "(?!\\p{L})");
  });
  return `(?:${alternatives.join("|")})`;
}

/** Compiled on first use, since most answers need few of them. */
function test(source: () => string): (text: string) => boolean {
  let pattern: RegExp | undefined;
  return (text) => {
    pattern ??= new RegExp(source(), "u");
    return pattern.test(text.toLowerCase());
  };
}

const anywhere = (stems: string): ((text: string) => boolean) => test(() => anyOf(stems));
/** At the start of a sentence, past Markdown and numbering. */
const opening = (stems: string): ((text: string) => boolean) =>
  test(() => `(?:^|[.!?] |。)[^\\p{L}]{0,24}${anyOf(stems)}`);

export const saysCreate =
  anywhere(`(?<!\\b(?:is|are|gets?) )creat, new file, save, following content, this content, crea_, crear, cree_, crée,
  crie_, criar, guarda, salve_, enregistre, nuevo archivo, novo arquivo, nouveau fichier, contenido, conteúdo, contenu_,
  erstell, speicher, neue datei, inhalt, maak, utwórz, stwórz, vytvoř, oluştur, buat, tạo, созда, створ, сохран, збереж,
  содержим, 创建, 創建, 新建, 建立, 保存, 内容如下, 以下内容, 作成, 생성, 만들, أنشئ`);
export const saysWhole =
  anywhere(`completo, completa_, complet_, complète, entier, inteiro, vollständig, komplett, полн,
  целиком, повн, 完整, 全部内容, 全文, 全体, 完全な, 전체`);
/** Asks for a change to something that exists. */
export const saysChange = anywhere(`add_, append_, insert_, replace_, update_, change_, modify_, edit_, paste_, put_,
  añad, agrega, agregue, reemplaz, actualiz, cambia, modifica_, modifique, adicion, substitu, atualiz, altere, ajoute,
  remplace, modifie, füge, ersetze, ändere, aggiungi, sostituisci, добав, замен, измен, обнови, додай, додати, замін, 添加,
  加入, 加上, 替换, 修改, 改为, 更新, 追加, 変更, 置き換, 추가, 수정, 변경`);
export const saysExample =
  anywhere(`for example, e\\.g\\., example, usage\\W*$, such as, ejemplo, exemplo, exemple, beispiel,
  esempio, пример, например, приклад, наприклад, 例如, 示例, 比如, 例えば, 使用例, 예를 들어, 예시`);
/** Shows how a thing is used, which is not to say that it should be used now. */
export const saysUsage =
  anywhere(`(?:^|#|\\*)[^\\p{L}]*usage_, example usage, how to use, you can (?:now )?use it, for example, for instance, e\\.g\\., ^\\W*examples?\\W*$,
  modo de uso, uso\\W*$, cómo usar, como usar, por ejemplo, por exemplo, utilisation, par exemple, verwendung, zum beispiel, использование,
  например, використання, наприклад, 用法, 使用方法, 使用方式, 示例, 例如, 使い方, 使用例, 例えば, 사용법`);
export const saysBefore = test(
  () =>
    `^[^\\p{L}]*${anyOf("before_, antes_, avant_, vorher_, prima_, было_, до_, 之前, 修改前, 原来, 変更前, 修正前, 이전")}`,
);
export const saysRemove = anywhere(`remov, delet, dropp?e?d?_, got rid, trim, strip, shorten, prun, unused, no longer,
  moved, extract, elimin, borr, quit[aé], supprim, retir, entfern, lösch, gelöscht, rimoss, rimuov, usun, удал, убра, убер,
  видал, 删, 刪, 移除, 去掉, 削除, 삭제, 제거`);
export const saysRewrite = anywhere(`rewr[io]t, from scratch, simplif, simpler, shorter, minimal, reescri, réécri,
  neu geschrieben, vereinfach, riscri, перепис, упрост, спрост, 重写, 重寫, 简化, 精简, 書き直, 簡素化, 다시 작성`);
/** As a comment in place of code. */
export const saysUnchanged = anywhere(`resto_, restante, existente, sin cambios, sem alteraç, demás, reste_, inchangé,
  existant, unverändert, restlich, bestehend, invariat, остальн, без изменени, существующ, прежн, решта, без змін, 不变, 不變,
  其余, 其餘, 其他代码, 现有, 原有, 省略, 既存, 変更なし, そのまま, 기존, 나머지, 생략`);
export const saysRoot =
  anywhere(`root_, top.level, raíz, raiz_, racine, stammverzeichnis, hauptverzeichnis, radice, корн,
  корен, 根目录, 根目錄, ルート, 루트`);
export const saysFolder =
  anywhere(`folder, director, diretório, carpeta, pasta_, dossier, répertoire, ordner, verzeichnis,
  cartella, папк, каталог, директори, 目录, 目錄, 文件夹, フォルダ, ディレクトリ, 폴더, 디렉`);

export const opensAlternative = opening(`or_, alternativ, otherwise, another (?:way|option|approach), as an alternative,
  instead_, you (?:can|could) (?:also|instead|alternatively), if you(?:'d| would)? (?:prefer|rather), o_(?= *[:：]| si| con|
   bien| usa| también|\\W*$), ou_, oder_, oppure, lub_, albo_, nebo_, veya_, или_, либо_, або_, альтернатив, 或, 也可以,
  または, もしくは, あるいは, 또는, 혹은`);
const OPTION = `option, method, approach, alternative, alternativa, solution, way, variant, variante, choice, opción, opcion,
  opção, opzione, método, metodo, méthode, methode, möglichkeit, lösung, solución, solução, вариант, способ, варіант, спосіб,
  方案, 方法, 方式, 选项, 選項, オプション, 방법, 옵션`;
export const opensOption = test(() => `^[^\\p{L}]*${anyOf(OPTION)} ?#?(?:\\d|[a-e](?!\\p{L})|[一二三四五①-⑤])`);
export const saysOptions =
  anywhere(`options_, alternatives_, (?:two|three|several|a few) ways, one of (?:these|the following),
  (?:pick|choose) one, opciones, opções, optionen, möglichkeiten, вариант, варіант, 种方法, 种方式, 任选, いずれか`);
export const saysRecommended = test(
  () =>
    `(?<!not |no |não |non |nicht |не |不|非)${anyOf("recommended, preferred, recomendad, recommandé, empfohlen, consigliat, рекоменд, 推荐, 推薦, 推奨, おすすめ, 권장, 추천")}`,
);
/** Ends the options above it, although no heading does. */
export const opensSequel =
  opening(`either way, in (?:both|either|all) case, whichever, finally, por último, finalmente, enfin,
  schließlich, наконец, в любом случае, 最后, 无论, 最後に`);
export const opensCondition = opening(`if_, in case, should you, optional, si_, se você, caso_, opcional, falls_, wenn_,
  optionnel, jeśli, если_, якщо_, при необходимости, опционально, 如果, 若, 如需, 可选, もし, 만약, [^。]*?場合`);
export const saysLater = anywhere(`later_, ever_, whenever, in (?:the )?future, next time, from now on, going forward,
  when you(?:'re| are) (?:done|finished), when (?:done|finished), (?:useful|handy|other|common|helpful) commands,
  to (?:undo|revert|reverse|roll ?back|uninstall|stop it|stop them|shut it down|tear|deactivate|disable it|remove it),
  (?:undo|rollback|troubleshooting)\\W*$, \\(optional\\), más tarde, más adelante, en el futuro, deshacer, revertir, para detener,
  mais tarde, desfazer, reverter, plus tard, pour annuler, pour arrêter, später, rückgängig, позже, в будущем, отмен, откат,
  чтобы остановить, пізніше, 以后, 以後, 将来, 日后, 撤销, 回滚, 常用命令, 後で, 今後, 元に戻, 나중에, 되돌`);
export const saysOwnMachine = anywhere(`locally, local (?:machine|computer|terminal|pc|dev|shell),
  your (?:own )?(?:laptop|computer|mac_|pc_|desktop|workstation|dev(?:elopment)? machine), localmente, en local_,
  (?:máquina|equipo|machine|macchina) local, tu (?:ordenador|computadora), seu computador, votre ordinateur, lokal, локальн,
  сво[её]м компьютере, 本地, 本机, 你的电脑, ローカル, 手元, 로컬`);
export const saysServer = anywhere(`on (?:the|your|that) (?:remote|server|vps|host|droplet), en (?:el|tu) servidor,
  no servidor, sur (?:le|votre) serveur, auf dem server, на сервер, 服务器上, サーバー[で上], 서버에서`);
export const announcesOutput = test(
  () =>
    `${anyOf(`(?:output|result|response)s? (?:should|will|would|might|may|looks?|is)_, (?:expected|example|sample) (?:output|result|response),
    should (?:see|show|print|return|output|display), you(?:'ll| will) see, salida, deberías ver, verás, saída, você verá, sortie,
    vous devriez voir, ausgabe, вывод, увидите, вивід, 输出, 輸出, 应该看到, 会看到, 出力, 출력`)}[^.,，。]{0,40}$`,
);
export const saysRun =
  anywhere(`run_, execut, check, verify, command, ejecut, comando, verifi, vérifi, exécut, lance, führe,
  befehl, prüf, выполн, запуст, команд, провер, 运行, 执行, 命令, 查看, 检查, 実行, コマンド, 확인, 실행`);
