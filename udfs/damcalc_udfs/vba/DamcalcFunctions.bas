' The worksheet functions of damcalc ${version}, written by "damcalc excel build". Do not edit.
Option Explicit

Private bridge As New SheetCall
${wrappers}
