package dev.quiesce.benchmarks;

import static java.util.stream.Collectors.joining;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.mapped.MappedFileJob;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.ResultsJson;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.study.Study;
import dev.quiesce.benchmarks.suite.JmhSettings;
import dev.quiesce.benchmarks.suite.Preset;
import dev.quiesce.benchmarks.suite.Scenario;
import dev.quiesce.benchmarks.suite.Selection;
import java.io.File;
import java.io.PrintWriter;
import java.net.URI;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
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
            "The benchmarks/compare script also takes --class-path=PATH, for your own classes, and --jdk=HOME,",
            "whose default is the newest JDK installed.",
            "Exit status: 0 if all ran, 1 if a row or the mapped-file job failed, 2 for bad input.",
            "",
            "Examples:",
            "  compare --class-path target/classes --structure com.example.MySet",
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
            names = "--structure",
            split = ",",
            paramLabel = "CLASS",
            description = "Study a class that implements dev.quiesce.benchmarks.Structure, or one of our collections,"
                    + " such as SkipListMap. Its parameters are keys, reads, skew, threshold, stalled and scans.")
    private List<String> structures = new ArrayList<>();

    @Option(names = "--class-path", hidden = true)
    private @Nullable String classPath;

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
            description = "Thread counts. The run names any scenario that cannot follow them.")
    private List<Integer> threads = new ArrayList<>();

    @Option(
            names = {"-p", "--param"},
            paramLabel = "NAME=VALUES",
            description = "Values for a parameter, separated by commas.")
    private List<String> params = new ArrayList<>();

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
        shareClassPath();
        System.exit(commandLine().execute(args));
    }

    /** JMH gives each measured JVM this one's class path, which under a launcher such as Maven's exec:java lacks us. */
    private static void shareClassPath() {
        if (Compare.class.getClassLoader() instanceof URLClassLoader launcher) {
            System.setProperty(
                    "java.class.path",
                    Stream.of(launcher.getURLs())
                            .map(url -> Path.of(URI.create(url.toString())).toString())
                            .collect(joining(File.pathSeparator)));
        }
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
        if (classPath != null) {
            throw new UsageException("Only the benchmarks/compare script takes --class-path; without it, use java -cp"
                    + " benchmarks.jar" + File.pathSeparator + classPath + " " + Compare.class.getName());
        }
        applyFence(progress);
        if (list) {
            allowOnly("--list", "--scenario", "--structure", "--output");
            printList(out);
            return 0;
        }
        Results saved = baseline == null ? null : ResultsJson.read(baseline);
        if (load != null) {
            String onlyTargets = preset == Preset.TARGETS ? "--preset" : "--targets";
            allowOnly("--load", "--baseline", "--format", "--output", "--targets", onlyTargets);
            outputs.show(ResultsJson.read(load), saved, preset, out, progress);
            return 0;
        }
        List<Scenario> known = knownScenarios();
        Comparison comparison = new Comparison(known, selection(known), new JmhSettings(jmhOptions), file);
        comparison.notes(fence).forEach(note -> progress.println("compare: " + note));
        if (dryRun) {
            out.println(comparison.forecast());
            return 0;
        }
        outputs.show(comparison.run(outputs, verbose, progress), saved, preset, out, progress);
        comparison.problems().forEach(problem -> progress.println("compare: " + problem));
        return comparison.problems().isEmpty() ? 0 : 1;
    }

    /** Refuses the options that would have no effect beside the first of {@code allowed}. */
    private void allowOnly(String... allowed) {
        for (ArgSpec given : spec.commandLine().getParseResult().matchedArgs()) {
            String name = given instanceof OptionSpec option ? option.longestName() : "A JMH option";
            if (!List.of(allowed).contains(name)) {
                throw new UsageException(name + " has no effect with " + allowed[0] + "; leave one of them out");
            }
        }
    }

    private void printList(PrintWriter out) throws InterruptedException {
        List<Scenario> known = knownScenarios();
        Selection selection = selection(known);
        List<Scenario> chosen = selection.among(known, List.of(MappedFileJob.NAME));
        if (selection.admitsScenario(MappedFileJob.NAME)) {
            out.println(MappedFileJob.NAME + " *: Readers checksum a mapped file that a writer keeps remapping");
        }
        chosen.forEach(scenario -> out.println(scenario.summary()));
        out.println("\n* In the default run.");
    }

    /** Returns the studies that were asked for, and then the suite's own scenarios unless it is only they. */
    private List<Scenario> knownScenarios() throws InterruptedException {
        List<Scenario> known = new ArrayList<>();
        for (String structure : new LinkedHashSet<>(structures)) {
            known.add(Study.of(structure, !paramValues().containsKey("keys")));
        }
        if (structures.isEmpty() || !scenarios.isEmpty()) {
            known.addAll(Scenarios.all());
        }
        return known;
    }

    private Selection selection(List<Scenario> known) {
        List<String> names = new ArrayList<>(scenarios);
        known.subList(0, Set.copyOf(structures).size()).forEach(study -> names.add(study.name()));
        return new Selection(preset, names, subjects, threads, paramValues(), bothModes());
    }

    /** A parameter that is given twice has all the values. */
    private Map<String, String> paramValues() {
        Map<String, String> values = new LinkedHashMap<>();
        for (String param : params) {
            String[] parts = param.split("=", 2);
            if (parts.length < 2) {
                throw new UsageException("--param needs NAME=VALUES, but got \"" + param + "\"");
            }
            values.merge(parts[0], parts[1], (first, second) -> first + "," + second);
        }
        return values;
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
