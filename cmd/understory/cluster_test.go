//go:build linux

package main

import (
	"crypto/rand"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"understory/internal/testkit"
)

// clusterSettings describe one node on loopback, with arrays of at most two tasks.
const clusterSettings = `ClusterName=understory
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=CONTROLLER_PORT
SlurmdPort=NODE_PORT
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=FOLDER/auth
SlurmUser=root
SlurmctldPidFile=FOLDER/controller.pid
SlurmdPidFile=FOLDER/node.pid
StateSaveLocation=FOLDER
SlurmdSpoolDir=FOLDER
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000
PartitionName=short Nodes=node Default=YES
PartitionName=long Nodes=node
`

// startCluster runs real Slurm daemons until the test ends, and points SLURM_CONF at them.
func startCluster(t *testing.T) {
	if os.Getuid() != 0 {
		testkit.Lacks(t, "root, to start a Slurm cluster")
	}
	munged, controller, node := testkit.Tool(t, "munged"), testkit.Tool(t, "slurmctld"), testkit.Tool(t, "slurmd")
	s := study{t, t.TempDir()}
	s.write("slurm.conf", strings.NewReplacer("FOLDER", s.dir, "CONTROLLER_PORT", freePort(s), "NODE_PORT", freePort(s)).Replace(clusterSettings))
	s.must(os.WriteFile(s.path("key"), []byte(rand.Text()+rand.Text()), 0o600))
	t.Setenv("SLURM_CONF", s.path("slurm.conf"))

	startDaemon(s, munged, "--foreground", "--force", "--key-file="+s.path("key"), "--socket="+s.path("auth"),
		"--pid-file="+s.path("auth.pid"), "--seed-file="+s.path("seed"))
	await(t, "munged", func() bool {
		_, err := os.Stat(s.path("auth"))
		return err == nil
	})
	startDaemon(s, controller, "-D")
	startDaemon(s, node, "-D", "-N", "node")
	await(t, "an idle node", func() bool { return strings.Contains(slurmSays("sinfo", "--noheader", "--format=%t"), "idle") })
	t.Cleanup(func() {
		slurmSays("scancel", "--user=0")
		await(t, "the last jobs to end", func() bool { return slurmSays("squeue", "--noheader") == "" })
	})
}

func startDaemon(s study, program string, args ...string) {
	daemon := exec.Command(program, args...)
	daemon.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	s.must(daemon.Start())
	s.t.Cleanup(func() {
		_ = daemon.Process.Kill()
		_ = daemon.Wait()
	})
}

func freePort(s study) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	s.must(listener.Close())
	address, _ := listener.Addr().(*net.TCPAddr)
	return strconv.Itoa(address.Port)
}

func slurmSays(command string, args ...string) string {
	output, _ := exec.Command(command, args...).Output()
	return strings.TrimSpace(string(output))
}

func runningJobs() []string {
	return strings.Fields(slurmSays("squeue", "--noheader", "--array", "--states=RUNNING", "--format=%i"))
}
