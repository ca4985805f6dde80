; Installs Hetaro for one user, so that no administrator is needed. build.py gives APP, OUT, PICTURE, VERSION and KB.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
SetCompressorDictSize 32

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Hetaro"
!define PYTHONW "$INSTDIR\runtime\pythonw.exe"
!define WINDOW '"$INSTDIR\runtime\hetaro-window.py"'
!define OLDEST_BUILD 17763 ; Windows 10, version 1809, as Qt 6 asks

Name "Hetaro ${VERSION}"
BrandingText " "
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Hetaro"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Hetaro
VIAddVersionKey FileDescription "Hetaro installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!define MUI_ICON "${APP}/hetaro.ico"
!define MUI_UNICON "${APP}/hetaro.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${PICTURE}"
!define MUI_WELCOMEPAGE_TEXT "Hetaro lets you draw mixed car and motorcycle traffic, and watch shocks form.$\n$\n\
    It is installed for you alone, so it needs no administrator.$\n$\n\
    Hetaro is free software under the MIT licence. The licences of all its parts are installed with it."
!define MUI_FINISHPAGE_TEXT "Hetaro is installed. You can find it in the Start menu."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open Hetaro now"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenHetaro
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Hetaro will be removed. Your scenarios, results and settings will be kept."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing.
!macro WaitUntilClosed program
    ${DoWhile} ${FileExists} "$INSTDIR\runtime\${program}"
        ClearErrors
        FileOpen $0 "$INSTDIR\runtime\${program}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} 'MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Hetaro is still running. Close it, wait a \
            few seconds, and try again." /SD IDCANCEL IDRETRY'
            Abort "Hetaro is still running. Nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

; Only what the installer made is removed, since users may keep their own files beside it.
!macro RemoveProgram
    ${If} ${FileExists} "$INSTDIR\hetaro.ico"
        !insertmacro WaitUntilClosed python.exe
        !insertmacro WaitUntilClosed pythonw.exe
        DetailPrint "Removing the installed version"
        SetDetailsPrint none ; or it would list thousands of files
        RMDir /r "$INSTDIR\runtime"
        RMDir /r "$INSTDIR\licences"
        SetDetailsPrint both
        Delete "$INSTDIR\hetaro.cmd"
        Delete "$INSTDIR\hetaro.ico"
    ${EndIf}
!macroend

Function .onInit
    ${IfNot} ${AtLeastBuild} ${OLDEST_BUILD}
        MessageBox MB_ICONSTOP "Hetaro needs Windows 10, version 1809, or newer." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Function OpenHetaro
    ExecShell "" "$SMPROGRAMS\Hetaro.lnk"
FunctionEnd

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${APP}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    SetOutPath "$DOCUMENTS" ; the shortcut starts there, so that is where files are saved at first
    CreateShortcut "$SMPROGRAMS\Hetaro.lnk" "${PYTHONW}" '${WINDOW}' "$INSTDIR\hetaro.ico" 0 SW_SHOWNORMAL "" \
        "Draw mixed car and motorcycle traffic and watch shocks form"

    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName Hetaro
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\hetaro.ico"
    WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KB}
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Hetaro.lnk"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    RMDir /r "$LOCALAPPDATA\hetaro\hetaro\Cache" ; compiled code
    RMDir "$LOCALAPPDATA\hetaro\hetaro"
    RMDir "$LOCALAPPDATA\hetaro"
SectionEnd
