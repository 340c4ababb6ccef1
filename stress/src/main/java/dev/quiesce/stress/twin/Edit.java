package dev.quiesce.stress.twin;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A change to one instruction of a real class. A site is written {@code "engine.reader.ReaderSeat.markActive"}: a method, with
 * its class named from {@code dev.quiesce}. The method {@code *} stands for any. It must hold exactly one instruction of the kind that the edit looks for.
 */
public final class Edit {
    private final String site;
    private final String target;
    private final BiFunction<MethodNode, AbstractInsnNode, InsnList> replacement;

    private Edit(String site, String target, BiFunction<MethodNode, AbstractInsnNode, InsnList> replacement) {
        this.site = site;
        this.target = target;
        this.replacement = replacement;
    }

    /** Turns the site's {@code setVolatile} into {@code setRelease}, which lacks only the store-load fence. */
    public static Edit releaseStore(String site) {
        return new Edit(site, "setVolatile", (method, call) -> Rewrites.rename((MethodInsnNode) call, "setRelease"));
    }

    /** Does the same to the site's assignment to a volatile field. */
    public static Edit releaseStore(String site, String field) {
        return new Edit(site, field + "=", (method, store) -> Rewrites.release(method, (FieldInsnNode) store));
    }

    /** Takes out the site's call of a method, whose result becomes zero, false or null. */
    public static Edit dropCall(String site, String callee) {
        return new Edit(site, callee, (method, call) -> Rewrites.drop((MethodInsnNode) call));
    }

    /**
     * Has the site call the public static method of the same name in {@code substitute}. That takes the receiver, if
     * there is one, and then the arguments. A parameter may be of a supertype.
     */
    public static Edit redirectCall(String site, String callee, Class<?> substitute) {
        return new Edit(site, callee, (method, call) -> Rewrites.redirect((MethodInsnNode) call, substitute));
    }

    /** Has the site call {@code hook.run()}, which is public and static, just before its call of a method. */
    public static Edit precedeCall(String site, String callee, Class<?> hook) {
        return new Edit(site, callee, (method, call) -> Rewrites.precede((MethodInsnNode) call, hook));
    }

    /**
     * Gives the site another constant of the same type.
     *
     * @param constant the name of a static field, or the value of one that the compiler has copied into the site
     */
    public static Edit constant(String site, Object constant, Number value) {
        return new Edit(site, constant.toString(), (method, load) -> Rewrites.load(value));
    }

    String site() {
        return site;
    }

    String className() {
        return "dev.quiesce." + site.substring(0, site.lastIndexOf('.'));
    }

    void applyTo(ClassNode type) {
        String methodName = site.substring(site.lastIndexOf('.') + 1);
        List<Runnable> matches = new ArrayList<>();
        for (MethodNode method : type.methods) {
            for (AbstractInsnNode instruction : method.instructions) {
                if ((methodName.equals("*") || method.name.equals(methodName))
                        && target.equals(Rewrites.nameOf(instruction))) {
                    matches.add(() -> {
                        method.instructions.insert(instruction, replacement.apply(method, instruction));
                        method.instructions.remove(instruction);
                    });
                }
            }
        }
        if (matches.size() != 1) {
            throw new IllegalStateException("Expected one " + this + ", but found " + matches.size()
                    + "; if the code has moved, update its row in Twins");
        }
        matches.get(0).run();
    }

    @Override
    public String toString() {
        return target + " in " + site;
    }
}
