' Gives the function wizard its help. Excel forgets the help of arguments when it closes.
Option Explicit

Private Sub Workbook_Open()
    Dim wasUpdating As Boolean
    ' The functions work without their help, so no failure here may trouble the user.
    On Error Resume Next
    wasUpdating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ' MacroOptions refuses a hidden workbook, and an add-in is one.
    ThisWorkbook.IsAddin = False
    DescribeAll
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = wasUpdating
End Sub

Private Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal helpTexts As Variant)
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
        Description:=summary, Category:="damcalc", ArgumentDescriptions:=helpTexts
End Sub

Private Sub DescribeAll()
${descriptions}
End Sub
