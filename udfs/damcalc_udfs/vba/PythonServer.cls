' Starts Python through the DLL of xlwings, and gives its COM server.
'
' This is a class because a formula can call whatever a standard module holds, even a Declare.
' Nothing here reads a workbook, its folder or the current folder: the interpreter and the DLL
' are those that "damcalc excel install" recorded in the user's profile.
'
${licence}
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "${dll64}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "${dll64}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "${dll32}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "${dll32}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibrary Lib "KERNEL32" Alias "LoadLibraryA" (ByVal lpLibFileName As String) As LongPtr

Private Const SERVER_OPTIONS As String = ${server_options}
' After a failure, wait this long before trying again, or every cell would start a Python of its own.
Private Const PAUSE_SECONDS As Long = 30

Private commandLine As String
Private lastFailure As String
Private nextAttempt As Date

Public Function XLPy() As Object
    Dim answer As Variant
    If Now < nextAttempt Then Err.Raise 1000, "damcalc", lastFailure
    On Error GoTo failed
    If commandLine = "" Then Prepare
    ' The DLL keeps one server for each command line, and starts another if that one has ended.
    If XLPyDLLActivateAuto(answer, commandLine, 1) <> 0 Then Err.Raise 1000, "damcalc", CStr(answer)
    Set XLPy = answer
    Exit Function
failed:
    lastFailure = Err.Description
    commandLine = ""
    nextAttempt = DateAdd("s", PAUSE_SECONDS, Now)
    Err.Raise 1000, "damcalc", lastFailure
End Function

Private Sub Prepare()
    Dim settings As String, interpreter As String, dllPath As String
    settings = SettingsText()
    interpreter = RecordedPath(settings, "${interpreter_key}")
    dllPath = RecordedPath(settings, "${dll_folder_key}") & "\" & DLL_NAME
    If LoadLibrary(dllPath) = 0 Then Err.Raise 1000, "damcalc", dllPath & " cannot be loaded."
    commandLine = """" & interpreter & """ " & SERVER_OPTIONS
End Sub

' The settings are lines of "KEY","value". Only a full path is taken: Windows would look for any
' other in the current folder, which may be that of a workbook.
Private Function RecordedPath(ByVal settings As String, ByVal settingKey As String) As String
    Dim entry As Variant, parts As Variant
    For Each entry In Split(settings, vbLf)
        parts = Split(entry, """")
        If UBound(parts) >= 4 Then
            If parts(1) = settingKey Then
                If Mid$$(parts(3), 2, 2) = ":\" Or Left$$(parts(3), 2) = "\\" Then
                    RecordedPath = parts(3)
                    Exit Function
                End If
            End If
        End If
    Next entry
    Err.Raise 1000, "damcalc", "The settings file has no full path for " & settingKey & "."
End Function

Private Function SettingsText() As String
    Dim fileNumber As Integer, entry As String, content As String
    fileNumber = FreeFile
    Open Environ("USERPROFILE") & "\${settings_file}" For Input As #fileNumber
    Do While Not EOF(fileNumber)
        Line Input #fileNumber, entry
        content = content & entry & vbLf
    Loop
    Close #fileNumber
    SettingsText = content
End Function
