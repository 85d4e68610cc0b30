(* odesys: format 2 *)
(* odesys: variables z *)
(* odesys: constant sqrta is a root in sqrta of sqrta^2 - a with parameters a *)
(* odesys: symbol sqrta is written as Sqrt[a] *)
{{Sqrt[a]/z}}
