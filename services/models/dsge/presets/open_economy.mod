// Open oil economy with banks, in log deviations, after Torki and Sanizadeh (2023).
// The paper's model with our completions and repairs, not the paper's own file.
@#ifndef regime
  @#define regime = "rate"
@#endif
var
    RD      (long_name='Deposit rate')
    RI      (long_name='Interbank rate')
    RL      (long_name='Loan rate')
    a       (long_name='Productivity')
    b       (long_name='Government bonds')
    c       (long_name='Consumption')
    d       (long_name='Deposits')
    dc      (long_name='Central bank credit to banks')
    dg      (long_name='Government debt to the central bank')
    di      (long_name='Interbank borrowing')
    e       (long_name='Real exchange rate')
    ex      (long_name='Exports')
    fr      (long_name='Foreign reserves')
    g       (long_name='Government spending')
    im      (long_name='Imports')
    iv      (long_name='Investment')
    k       (long_name='Capital')
    l       (long_name='Loans')
    m       (long_name='Real money balances')
    mb      (long_name='Monetary base')
    mc      (long_name='Marginal cost')
    n       (long_name='Employment')
    oil     (long_name='Oil revenue')
    pD      (long_name='Relative domestic price')
    pF      (long_name='Relative import price')
    pX      (long_name='Relative export price')
    piD     (long_name='Domestic inflation')
    piF     (long_name='Import inflation')
    piX     (long_name='Export inflation')
    pic     (long_name='CPI inflation')
    piw     (long_name='World inflation')
    q       (long_name='Price of capital')
    rk      (long_name='Rental rate of capital')
    rmb     (long_name='Monetary base growth')
    rre     (long_name='Real interest rate')
    tx      (long_name='Taxes')
    w       (long_name='Real wage')
    y       (long_name='Non-oil output')
    yw      (long_name='World output');
varexo
    eps_m   (long_name='Monetary policy')
    eps_a   (long_name='Productivity')
    eps_oil (long_name='Oil revenue')
    eps_g   (long_name='Government spending')
    eps_yw  (long_name='World output')
    eps_pw  (long_name='World inflation')
    eps_e   (long_name='Real exchange rate');
@#if regime == "money"
var pit (long_name='Inflation target');
varexo eps_pt (long_name='Inflation target');
@#endif
parameters beta sig_n alpha sig_c phi_m delta th_D th_F th_X eta tau_D tau_F tau_X eta_c phi_di rho_a phi_ty
    phi_diy alpha_c rho_yw rho_pw rho_r rho_pi rho_y rho_m c_y i_y g_y oil_y dg_mb fr_mb dc_mb d_mb m_mb rl_ri
    oil_fr rk_l wn_l dc_l di_l wb_mb pi_ss rr rho_oil rho_g rho_e rho_pt phi_b psi Rd_ss Rl_ss Ri_ss l_mb di_mb
    bb_mb b_y t_y x_y s_m;
beta = 0.97; sig_n = 2.17; alpha = 0.218; sig_c = 1.3; phi_m = 2.2; delta = 0.023; th_D = 0.5; th_F = 0.5;
th_X = 0.5; eta = 7.24; tau_D = 0.715; tau_F = 0.5; tau_X = 0.5; eta_c = 1.56; phi_di = 0.001; rho_a = 0.76;
phi_ty = 2.08; phi_diy = 0.47; alpha_c = 0.11; rho_yw = 0.8; rho_pw = 0.8; rho_r = 0.73; rho_pi = 1.5;
rho_y = 0.1; rho_m = 0.85; c_y = 0.66; i_y = 0.27; g_y = 0.17; oil_y = 0.1; dg_mb = 0.3; fr_mb = 0.47;
dc_mb = 0.23; d_mb = 5.05; m_mb = 0.26; rl_ri = 1.25; oil_fr = 0.17; rk_l = 0.42; wn_l = 0.58; dc_l = 0.06;
di_l = 0.05; wb_mb = 0.05; pi_ss = 1.2; rr = 0.12; rho_oil = 0.56; rho_g = 0.64; rho_e = 0.8; rho_pt = 0.8;
phi_b = 1.5; psi = 0;
Rd_ss = pi_ss/beta;
Rl_ss = Rd_ss/(1 - rr);
Ri_ss = 1 + (Rl_ss - 1)/rl_ri;
l_mb = dc_mb/dc_l;
di_mb = di_l*l_mb;
bb_mb = (1 - rr)*d_mb + dc_mb + di_mb - l_mb;
b_y = (bb_mb + wb_mb)*oil_y/(oil_fr*fr_mb);
t_y = g_y + (Rl_ss/pi_ss - 1)*b_y - oil_y;
x_y = alpha_c*c_y;
s_m = m_mb/(m_mb + rr*d_mb);

model(linear);
c = c(+1) - (RD - pic(+1))/sig_c;
phi_m*m = sig_c*c - RD/(Rd_ss - 1);
w = sig_n*n + sig_c*c;
sig_c*(c(+1) - c) = (1 - beta*(1 - delta))*rk(+1) + beta*q(+1) - q;
q = psi*(k - k(-1));
k = (1 - delta)*k(-1) + delta*iv;
y = a + (1 - alpha)*n + alpha*k(-1);
rk - w = n - k(-1);
mc = RL + (1 - alpha)*w + alpha*rk - a - pD;
l = wn_l*(w + n) + rk_l*(rk + k(-1));
(1 + beta*tau_D)*piD = beta*piD(+1) + tau_D*piD(-1) + (1 - beta*th_D)*(1 - th_D)/th_D*mc;
(1 + beta*tau_F)*piF = beta*piF(+1) + tau_F*piF(-1) + (1 - beta*th_F)*(1 - th_F)/th_F*(e - pF);
(1 + beta*tau_X)*piX = beta*piX(+1) + tau_X*piX(-1) + (1 - beta*th_X)*(1 - th_X)/th_X*(pD - e - pX);
pic = (1 - alpha_c)*piD + alpha_c*piF;
pF = pF(-1) + piF - pic;
pD = -alpha_c/(1 - alpha_c)*pF;
pX = pX(-1) + piX - piw;
im = c - eta_c*pF;
ex = yw - eta*pX;
y + oil_y*(e + oil) = c_y*c + i_y*iv + g_y*g + x_y*(ex - im);
l_mb*l + bb_mb*b = (1 - rr)*d_mb*d + dc_mb*dc + di_mb*di;
di = phi_diy*y;
RL = RD;
Rl_ss*RL = Ri_ss*RI + phi_di*di;
g_y*g + Rl_ss/pi_ss*b_y*(RL(-1) + b(-1) - pic) = b_y*b + t_y*tx + oil_y*(e + oil);
tx = phi_ty*y + phi_b*b(-1);
mb = fr_mb*fr + dg_mb*dg + dc_mb*dc;
mb = s_m*m + (1 - s_m)*d;
rmb = mb - mb(-1) + pic;
fr = (1 - 1/pi_ss)*(e + oil) + (fr(-1) - pic)/pi_ss;
dg = (1 - 1/pi_ss)*b + (dg(-1) - pic)/pi_ss;
rre = RD - pic(+1);
a = rho_a*a(-1) + eps_a;
oil = rho_oil*oil(-1) + eps_oil;
g = rho_g*g(-1) + eps_g;
yw = rho_yw*yw(-1) + eps_yw;
piw = rho_pw*piw(-1) + eps_pw;
e = rho_e*e(-1) + eps_e;
@#if regime == "money"
rmb = rho_m*rmb(-1) - rho_pi*(pic - pit) - rho_y*y + eps_m;
pit = rho_pt*pit(-1) + eps_pt;
@#else
RI = rho_r*RI(-1) + rho_pi*pic + rho_y*y + rho_m*rmb + eps_m;
@#endif
end;

shocks;
var eps_m; stderr 1;
end;
stoch_simul(order=1, irf=20);
