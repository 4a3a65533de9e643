"""Prints, as JSON, what drgn finds in a dump: the arguments are the dump, its vmlinux and its modules' debug files."""

import json
import sys

import drgn
from drgn.helpers.linux import *

prog = drgn.Program()
prog.set_core_dump(sys.argv[1])
try:
    prog.load_debug_info(sys.argv[2:])
except drgn.MissingDebugInfoError:
    pass

tasks = list(for_each_task(prog))
mms = {task.mm.value_(): task for task in tasks if task.mm}
supers = list(list_for_each_entry("struct super_block", prog["super_blocks"].address_of_(), "s_list"))
inodes = [one for sb in supers for one in list_for_each_entry("struct inode", sb.s_inodes.address_of_(), "i_sb_list")]
cpus = list(for_each_possible_cpu(prog))


def text(*values):
    return " ".join(str(value.value_() if isinstance(value, drgn.Object) else value) for value in values)


def copies(variable):
    return [text(cpu, per_cpu(variable, cpu).address_, per_cpu(variable, cpu)) for cpu in cpus]


def areas(root):
    return [text(one.va_start) for one in rbtree_inorder_for_each_entry("struct vmap_area", root, "rb_node")]


def sysfs(node):
    children = rbtree_inorder_for_each_entry("struct kernfs_node", node.dir.children.address_of_(), "rb")
    return [[child.name.string_().decode(), sysfs(child) if child.flags & 1 else []] for child in children]


facts = {
    "log": [text(r.seq, r.timestamp, r.level, r.facility, r.text.decode()) for r in get_printk_records(prog)],
    "tasks": sorted(
        text(t.pid, t.tgid, t.real_parent.tgid, task_state_to_char(t), task_cpu(t), t.comm.string_().decode(), t)
        for t in tasks
    ),
    "modules": [
        text(
            m.name.string_().decode(),
            sum(size for _, size in module_address_regions(m)),
            m.refcnt.counter - 1,
            module_address_regions(m)[0][0],
        )
        for m in for_each_module(prog)
    ],
    "perCpu": {
        "runqueues.nr_switches": copies(prog["runqueues"].nr_switches),
        "runqueues.curr": copies(prog["runqueues"].curr),
        "cpu_info.cpu_index": copies(prog["cpu_info"].cpu_index),
        "init_net.mib.ip_statistics->mibs[1]": copies(prog["init_net"].mib.ip_statistics.mibs[1]),
    },
    "freeAreas": areas(prog["free_vmap_area_root"].address_of_()),
    "sysfs": sysfs(prog["devices_kset"].kobj.sd),
    "pids": [text(index, entry) for index, entry in idr_for_each(prog["init_pid_ns"].idr.address_of_())],
    "pages": {
        text(one): [text(index, entry) for index, entry in xa_for_each(one.i_data.i_pages.address_of_())]
        for one in inodes
    },
    "vmas": {
        text(task.pid): [text(*entry) for entry in mt_for_each(task.mm.mm_mt.address_of_())] for task in mms.values()
    },
    "commandLines": {text(task.pid): b" ".join(cmdline(task)).decode() for task in mms.values()},
    "mounts": [
        text(one)
        for sb in supers
        for one in hlist_for_each_entry("struct super_block", sb.s_type.fs_supers.address_of_(), "s_instances")
    ],
}
json.dump(facts, sys.stdout)
