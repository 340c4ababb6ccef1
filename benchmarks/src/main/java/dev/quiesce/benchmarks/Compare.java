package dev.quiesce.benchmarks;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.mapped.MappedFileJob;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.ResultsJson;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.suite.JmhSettings;
import dev.quiesce.benchmarks.suite.Preset;
import dev.quiesce.benchmarks.suite.Selection;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command line. */
@Command(
        name = "compare",
        sortOptions = false,
        usageHelpWidth = 100,
        description = "Compares the reclamation strategies with each other and with their peers, on this machine.",
        footer = {
            "",
            "The benchmarks/compare script also takes --jdk=HOME; its default is the newest JDK installed.",
            "Exit status: 0 if all ran, 1 if a row or the mapped-file job failed, 2 for bad input.",
            "",
            "Examples:",
            "  compare -s read -u rcu,hazptr,peer -t 2",
            "  compare --preset targets -s write -u rcu",
            "  compare --baseline before/results.json",
            "  compare -s retire -u rcu --verbose -- -f 3 -prof stack"
        })
public final class Compare implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-l", "--list"},
            description = "List the scenarios with their subjects and parameters.")
    private boolean list;

    @Option(
            names = "--preset",
            paramLabel = "NAME",
            description = {
                "quick (default): the main scenarios, in under four minutes.",
                "all: every scenario, timed as in quick.",
                "targets: just the rows that our own targets need, and only their table.",
                "full: more values and threads, three JVMs a row; hours.",
                "smoke: every scenario, only to see that it works."
            })
    private Preset preset = Preset.QUICK;

    @Option(
            names = {"-s", "--scenario"},
            split = ",",
            paramLabel = "NAME",
            description = "Run these scenarios; * stands for any text.")
    private List<String> scenarios = new ArrayList<>();

    @Option(
            names = {"-u", "--subject"},
            split = ",",
            paramLabel = "NAME",
            description = "Run these subjects, or kinds: ours, peer, like-for-like, scalable, shared, native, floor.")
    private List<String> subjects = new ArrayList<>();

    @Option(
            names = {"-t", "--threads"},
            split = ",",
            paramLabel = "N",
            description = "Thread counts for the scenarios that scale.")
    private List<Integer> threads = new ArrayList<>();

    @Option(
            names = {"-p", "--param"},
            paramLabel = "NAME=VALUES",
            description = "Values for a parameter, separated by commas.")
    private Map<String, String> params = new LinkedHashMap<>();

    @Option(
            names = "--fence",
            paramLabel = "MODE",
            description = "auto (default: with the native-access flag and without), full or membarrier.")
    private @Nullable String fence;

    @Option(
            names = "--file",
            paramLabel = "FILE",
            description = "The file for the mapped-file job (default: one of the JDK's).")
    private @Nullable Path file;

    @Mixin
    private Outputs outputs = new Outputs();

    @Option(names = "--baseline", paramLabel = "FILE", description = "Compare each row with a saved results.json.")
    private @Nullable Path baseline;

    @Option(names = "--load", paramLabel = "FILE", description = "Show a saved results.json instead of measuring.")
    private @Nullable Path load;

    @Option(names = "--dry-run", description = "Say how many rows would run, and for how long.")
    private boolean dryRun;

    @Option(
            names = {"-v", "--verbose"},
            description = "Show JMH's output, profilers' included, instead of logging it.")
    private boolean verbose;

    @Parameters(paramLabel = "JMH-OPTION", description = "After --, plain JMH options. They override the preset.")
    private List<String> jmhOptions = new ArrayList<>();

    private Compare() {}

    /** Runs the comparison and exits with its status. */
    public static void main(String[] args) {
        System.exit(commandLine().execute(args));
    }

    static CommandLine commandLine() {
        return new CommandLine(new Compare())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler(
                        (failure, args) -> refuse(failure.getCommandLine(), failure.getMessage() + " (see --help)"))
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    if (failure instanceof UsageException) {
                        return refuse(command, failure.getMessage());
                    }
                    throw failure;
                });
    }

    @Override
    public Integer call() throws InterruptedException {
        PrintWriter out = spec.commandLine().getOut();
        PrintWriter progress = spec.commandLine().getErr();
        applyFence(progress);
        if (list) {
            out.println(MappedFileJob.NAME + " *: Readers checksum a mapped file that a writer keeps remapping");
            Scenarios.all().forEach(scenario -> out.println(scenario.summary()));
            out.println("\n* In the default run.");
            return 0;
        }
        Results saved = baseline == null ? null : ResultsJson.read(baseline);
        if (load != null) {
            outputs.show(ResultsJson.read(load), saved, preset, out, progress);
            return 0;
        }
        Comparison comparison = new Comparison(
                new Selection(preset, scenarios, subjects, threads, params, bothModes()),
                new JmhSettings(jmhOptions),
                file);
        if (dryRun) {
            out.println(comparison.forecast());
            return 0;
        }
        outputs.show(comparison.run(outputs, verbose, progress), saved, preset, out, progress);
        comparison.problems().forEach(problem -> progress.println("compare: " + problem));
        return comparison.problems().isEmpty() ? 0 : 1;
    }

    /** The flag makes a difference only where it brings the system call. */
    private boolean bothModes() {
        return (fence == null || fence.equals("auto")) && FenceMode.current() == FenceMode.MEMBARRIER;
    }

    /** The mode is fixed when it is first asked for, so this comes before anything touches a domain. */
    private void applyFence(PrintWriter progress) {
        if (fence == null) {
            return;
        }
        if (fence.equals("handshake")) {
            progress.println("compare: there is no handshake mode any more, so --fence handshake means full");
            fence = "full";
        }
        List<String> modes = List.of("auto", "full", "membarrier");
        if (!modes.contains(fence)) {
            throw UsageException.unknown("fence mode", fence, modes);
        }
        System.setProperty("quiesce.fence", fence);
        if (!fence.equals("auto") && !Machine.label(FenceMode.current()).equals(fence)) {
            throw new UsageException("Cannot use fence mode " + fence + ": " + FenceMode.reason());
        }
    }

    private static int refuse(CommandLine command, @Nullable String message) {
        command.getErr().println("compare: " + message);
        return CommandLine.ExitCode.USAGE;
    }
}
