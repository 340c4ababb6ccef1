package dev.quiesce.benchmarks.suite;

import dev.quiesce.FenceMode;
import dev.quiesce.benchmarks.results.Machine;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.UsageException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Turns a row and the user's plain JMH options into the options of one JMH run. */
public final class JmhSettings {
    /**
     * The first touch of a page can cost more than the work being measured. So the heap never grows, and its young
     * generation is small enough to have been touched early in a short warm-up.
     */
    private static final List<String> HEAP = List.of("-Xms2g", "-Xmx2g", "-Xmn32m");

    private final List<String> arguments;
    private final CommandLineOptions user;

    /**
     * Parses the user's options.
     *
     * @throws UsageException if JMH refuses them, or they would make a row's label untrue
     */
    public JmhSettings(List<String> arguments) {
        this.arguments = arguments;
        try {
            user = new CommandLineOptions(arguments.toArray(String[]::new));
        } catch (CommandLineOptionException e) {
            throw new UsageException("JMH refused its options: " + e.getMessage());
        }
        refuseIf(
                !user.getIncludes().isEmpty() || !user.getExcludes().isEmpty(), "benchmark patterns", "use --scenario");
        refuseIf(user.getThreads().hasValue() || user.getThreadGroups().hasValue(), "-t or -tg", "use --threads");
        refuseIf(
                arguments.stream().anyMatch(word -> word.matches("--?p(|.*=.*)") && !word.matches("--?prof=.*")),
                "-p",
                "use --subject or --param");
        refuseIf(user.getJvm().hasValue(), "-jvm", "use --jdk, or start the jar with that JDK");
        refuseIf(String.join(" ", arguments).contains("quiesce.fence"), "quiesce.fence", "use --fence");
        refuseIf(
                user.getResult().hasValue()
                        || user.getResultFormat().hasValue()
                        || user.getOutput().hasValue(),
                "-rf, -rff or -o",
                "every run writes jmh.json and jmh.log under --output");
        refuseIf(
                !user.getBenchModes().isEmpty() || user.getTimeUnit().hasValue(),
                "-bm or -tu",
                "each scenario sets its own");
        refuseIf(!user.shouldFailOnError().orElse(true), "-foe false", "a row that fails never stops the others");
        refuseIf(
                user.shouldHelp()
                        || user.shouldList()
                        || user.shouldListWithParams()
                        || user.shouldListProfilers()
                        || user.shouldListResultFormats(),
                "-h or a listing",
                "use --list, or run org.openjdk.jmh.Main from the jar");
        refuseIf(
                !user.getWarmupIncludes().isEmpty() || user.getWarmupMode().hasValue(),
                "-wm or -wmb",
                "each row warms up alone");
        long nanos = user.getMeasurementTime().orElse(TimeValue.seconds(1)).convertTo(TimeUnit.NANOSECONDS);
        refuseIf(nanos == 0 || nanos % 1_000_000 != 0, "that -r", "give a whole number of milliseconds");
    }

    /** Returns the method in words, for the results. */
    public String describe(Plan plan) {
        Preset preset = plan.preset;
        List<Timing> timings = plan.heats.stream()
                .map(heat -> timing(heat.scenario(), preset))
                .distinct()
                .toList();
        return "Preset " + preset + ": " + (timings.size() == 1 ? timings.get(0) : overridden(preset.timing)).describe()
                + (timings.size() > 1 ? ", or longer where a scenario needs it" : "")
                + (arguments.isEmpty() ? "" : "; JMH options: " + String.join(" ", arguments))
                + (preset == Preset.SMOKE ? "; these figures mean nothing" : "");
    }

    Timing timing(Scenario scenario, Preset preset) {
        boolean brief = preset.timing.equals(Preset.QUICK.timing);
        return overridden(brief ? preset.timing.stretched(scenario.stretch, scenario.warmupStretch) : preset.timing);
    }

    VerboseMode verbosity() {
        return user.verbosity().orElse(VerboseMode.NORMAL);
    }

    Options options(Plan.Heat heat, Subject subject, Timing timing) {
        Scenario scenario = heat.scenario();
        TimeValue iteration = TimeValue.milliseconds(timing.millis());
        ChainedOptionsBuilder options = new OptionsBuilder()
                .parent(user)
                .include("^" + Pattern.quote(scenario.benchmark) + "$")
                .param("subject", subject.name())
                .threads(heat.threads())
                .mode(scenario.mode)
                .timeUnit(scenario.timeUnit)
                .forks(timing.forks())
                .warmupIterations(timing.warmups())
                .warmupTime(user.getWarmupTime().orElse(TimeValue.milliseconds(timing.warmupMillis())))
                .measurementIterations(timing.iterations())
                .measurementTime(iteration)
                .timeout(user.getTimeout()
                        .orElse(TimeValue.seconds(30 + Math.max(timing.millis(), timing.warmupMillis()) / 1000)))
                .jvmArgs(jvmArgs(scenario, subject).toArray(String[]::new))
                .shouldFailOnError(true)
                .addProfiler(ForkProfiler.class);
        Map<String, String> fields = new HashMap<>(scenario.fixed);
        heat.params().forEach((param, value) -> fields.put(scenario.fieldOf(param), value));
        fields.forEach(options::param);
        boolean userAddedGc = user.getProfilers().stream()
                .anyMatch(profiler -> profiler.getKlass().equals("gc"));
        if (scenario.metrics.contains(Metric.ALLOCATED) && !userAddedGc) {
            options.addProfiler(GCProfiler.class);
        }
        return options.build();
    }

    private Timing overridden(Timing timing) {
        return new Timing(
                user.getForkCount().orElse(timing.forks()),
                user.getWarmupIterations().orElse(timing.warmups()),
                (int) user.getWarmupTime()
                        .orElse(user.getMeasurementTime().orElse(TimeValue.milliseconds(timing.warmupMillis())))
                        .convertTo(TimeUnit.MILLISECONDS),
                user.getMeasurementIterations().orElse(timing.iterations()),
                (int) user.getMeasurementTime()
                        .orElse(TimeValue.milliseconds(timing.millis()))
                        .convertTo(TimeUnit.MILLISECONDS));
    }

    List<String> jvmArgs(Scenario scenario, Subject subject) {
        List<String> args = new ArrayList<>(HEAP);
        if (subject.noFlag() || scenario.fenced) {
            args.add("-D" + ForkProfiler.REPORT_FENCE + "=true");
        }
        if (!subject.noFlag()) {
            args.add("-Dquiesce.fence=" + Machine.label(scenario.fenced ? FenceMode.FULL : FenceMode.current()));
            if (Runtime.version().feature() >= 22) {
                args.add("--enable-native-access=ALL-UNNAMED");
            }
        }
        if (Runtime.version().feature() >= 23) {
            // JMH needs Unsafe, and Netty is slower without it.
            args.add("--sun-misc-unsafe-memory-access=allow");
        }
        args.addAll(scenario.jvmArgs);
        args.addAll(user.getJvmArgs().orElse(List.of()));
        return args;
    }

    private static void refuseIf(boolean given, String what, String cure) {
        if (given) {
            throw new UsageException("The JMH options cannot include " + what + "; " + cure);
        }
    }
}
