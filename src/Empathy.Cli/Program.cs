using Empathy.Cli;

return await EmpathyCommand.RunAsync(args, Terminal.OfProcess());
